"""The keys of a scenario file, one module per section."""

from pydantic import Field

from festivpy.tables import limits
from festivpy.scenario.schema.base import Date
from festivpy.scenario.schema.base import Section
from festivpy.designs.flexibility.keys import FlexibilitySpec
from festivpy.scenario.schema.market import MarketSpec
from festivpy.scenario.schema.market import PenaltiesSpec
from festivpy.scenario.schema.outages import DeploymentSpec
from festivpy.scenario.schema.outages import ForcedOutagesSpec
from festivpy.scenario.schema.outages import OutageSpec
from festivpy.scenario.schema.reserves import ReserveSpec
from festivpy.scenario.schema.reserves import ZoneSpec
from festivpy.scenario.schema.running import OutputSpec
from festivpy.scenario.schema.running import PartitionsSpec
from festivpy.scenario.schema.running import SolverSpec
from festivpy.designs.security.keys import SecuritySpec
from festivpy.scenario.schema.series import SourceSpec
from festivpy.scenario.schema.system import FilesSpec
from festivpy.scenario.schema.system import SystemSpec
from festivpy.scenario.schema.timeline import StageSpec
from festivpy.scenario.schema.timeline import TimelineChoice


class ScenarioSpec(Section):
    """A scenario once `extends`, its variant and the overrides are merged in."""

    description: str = ""
    timeline: TimelineChoice
    start: Date
    days: int = Field(default=1, ge=1, le=limits.MAX_DAYS)
    timezone: str | None = None
    system: SystemSpec
    files: FilesSpec = FilesSpec()
    series: dict[str, SourceSpec] = Field(default_factory=dict)
    stages: dict[str, StageSpec] = Field(default_factory=dict)
    penalties: PenaltiesSpec = PenaltiesSpec()
    market: MarketSpec = MarketSpec()
    zones: dict[str, ZoneSpec] = Field(default_factory=dict)
    reserves: dict[str, ReserveSpec] = Field(default_factory=dict)
    security: SecuritySpec | None = None
    flexibility: FlexibilitySpec | None = None
    outages: list[OutageSpec] = Field(default_factory=list)
    forced_outages: ForcedOutagesSpec | None = None
    deployment: DeploymentSpec = DeploymentSpec()
    solver: SolverSpec = SolverSpec()
    output: OutputSpec = OutputSpec()
    partitions: PartitionsSpec = PartitionsSpec()
