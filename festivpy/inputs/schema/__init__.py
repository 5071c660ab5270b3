"""The keys of a scenario file, one module per section."""

from pydantic import Field

from festivpy.inputs import limits
from festivpy.inputs.schema.base import Date, Section
from festivpy.inputs.schema.flexibility import FlexibilitySpec
from festivpy.inputs.schema.market import MarketSpec, PenaltiesSpec
from festivpy.inputs.schema.outages import DeploymentSpec, ForcedOutagesSpec, OutageSpec
from festivpy.inputs.schema.reserves import ReserveSpec, ZoneSpec
from festivpy.inputs.schema.running import OutputSpec, PartitionsSpec, SolverSpec
from festivpy.inputs.schema.security import SecuritySpec
from festivpy.inputs.schema.series import SourceSpec
from festivpy.inputs.schema.system import FilesSpec, SystemSpec
from festivpy.inputs.schema.timeline import StageSpec, TimelineChoice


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
