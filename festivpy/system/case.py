"""A scenario with all its files read: everything that a simulation needs, and picklable."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from festivpy.system.clock import DAY
from festivpy.system.conditions import Feed
from festivpy.designs.flexibility.data import Flexibility
from festivpy.system.grid import System
from festivpy.system.reserves import ReserveDesign
from festivpy.system.rules import Penalties, SolverSettings
from festivpy.designs.scarcity.data import Scarcity
from festivpy.designs.security.data import Security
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
    scarcity: Scarcity = field(default_factory=Scarcity)
    security: Security | None = None
    flexibility: Flexibility | None = None
    penalties: Penalties = field(default_factory=Penalties)
    solver: SolverSettings = field(default_factory=SolverSettings)
    outages: tuple[Outage, ...] = ()
    deploys: Literal["awarded", "any", "none"] = "awarded"  # what an out-of-cycle run may start
    blocks: tuple[Callable[[Any, Any], None], ...] = ()  # the user's Pyomo blocks
    keep: Literal["all", "binding"] = "all"  # "binding" drops look-ahead from the cube
    drop: frozenset[str] = frozenset()  # variables left out of the cube
    warm_up_days: int = 2  # simulated and discarded before each later partition
    settings: Mapping[str, Any] = field(default_factory=dict)  # the resolved scenario, as JSON
    checksums: Mapping[str, str] = field(default_factory=dict)  # SHA-256 by input file

    @property
    def end_s(self) -> int:
        return self.start_s + self.days * DAY
