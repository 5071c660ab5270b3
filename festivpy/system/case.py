"""A scenario with all its files read: everything that a simulation needs, and picklable."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from festivpy.system.clock import DAY
from festivpy.system.conditions import Feed
from festivpy.system.grid import System
from festivpy.system.reserves import ReserveDesign
from festivpy.system.rules import MarketRules, Penalties, SolverSettings
from festivpy.system.timeline import Timeline
from festivpy.system.units import Outage


@dataclass(frozen=True)
class Case:
    name: str
    start_s: int
    days: int
    system: System
    timeline: Timeline
    feeds: Mapping[str, Feed]  # by stage name
    reserves: ReserveDesign = field(default_factory=ReserveDesign)
    designs: Mapping[str, Any] = field(default_factory=dict)  # each market design's own data
    rules: MarketRules = field(default_factory=MarketRules)
    penalties: Penalties = field(default_factory=Penalties)
    solver: SolverSettings = field(default_factory=SolverSettings)
    tie_seed: int = 0  # shuffles the order of the variables; 0 leaves it
    outages: tuple[Outage, ...] = ()
    deploys: Literal["awarded", "any", "none"] = "awarded"  # what an out-of-cycle run may start
    blocks: tuple[Callable[[Any, Any], None], ...] = ()  # the user's Pyomo blocks
    keep: Literal["all", "binding"] = "all"  # "binding" drops look-ahead from the cube
    drop: frozenset[str] = frozenset()  # variables left out of the cube
    warm_up_days: int = 2  # simulated and discarded before each later partition
    settings: Mapping[str, Any] = field(default_factory=dict)  # the resolved scenario, as JSON
    stated: Mapping[str, Any] = field(default_factory=dict)  # the same, without its defaults
    checksums: Mapping[str, str] = field(default_factory=dict)  # SHA-256 by input file

    @property
    def end_s(self) -> int:
        return self.start_s + self.days * DAY

    def with_design(self, name: str, data: object) -> "Case":
        return replace(self, designs={**self.designs, name: data})
