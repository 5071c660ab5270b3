"""The top level of a scenario file."""

from pydantic import Field

from festivpy.scenario.schema.base import Date, Section
from festivpy.scenario.schema.design_keys import with_design_keys
from festivpy.scenario.schema.fuels import EmissionSpec, FuelSpec, StorageSpec
from festivpy.scenario.schema.market import MarketSpec, PenaltiesSpec
from festivpy.scenario.schema.outages import (
    DeploymentSpec,
    ForcedOutagesSpec,
    MaintenanceSpec,
    OutageSpec,
    PlannedOutagesSpec,
)
from festivpy.scenario.schema.reserves import ReserveSpec, ZoneSpec
from festivpy.scenario.schema.running import OutputSpec, PartitionsSpec, SolverSpec
from festivpy.scenario.schema.series import SourceSpec
from festivpy.scenario.schema.system import FilesSpec, SystemSpec
from festivpy.scenario.schema.timeline import StageSpec, TimelineChoice
from festivpy.tables import limits


@with_design_keys("")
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
    fuels: dict[str, FuelSpec] | None = None
    emissions: dict[str, EmissionSpec] | None = None
    storage: dict[str, StorageSpec] | None = None
    stages: dict[str, StageSpec] = Field(default_factory=dict)
    penalties: PenaltiesSpec = PenaltiesSpec()
    market: MarketSpec = MarketSpec()
    zones: dict[str, ZoneSpec] = Field(default_factory=dict)
    reserves: dict[str, ReserveSpec] = Field(default_factory=dict)
    outages: list[OutageSpec] = Field(default_factory=list)
    planned_outages: PlannedOutagesSpec | None = None
    maintenance: MaintenanceSpec | None = None
    forced_outages: ForcedOutagesSpec | None = None
    deployment: DeploymentSpec = DeploymentSpec()
    solver: SolverSpec = SolverSpec()
    output: OutputSpec = OutputSpec()
    partitions: PartitionsSpec = PartitionsSpec()
