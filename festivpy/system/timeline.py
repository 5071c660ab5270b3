"""The stages of a market and when each one runs."""

from dataclasses import dataclass
from typing import Literal

from festivpy.system.clock import HOUR
from festivpy.system.units import Unit


@dataclass(frozen=True)
class Stage:
    name: str
    every_s: int  # also how much of the horizon is binding
    resolution_s: int
    horizon_s: int
    lead_s: int
    forecast: str
    commits_s: int | None  # longest start time it may commit: NEVER for all, None for no unit
    cut_at_s: int | None = None  # the horizon ends at the next multiple of this
    balance: Literal["step", "trapezoid"] = "step"
    # Where these are None, the scenario's own settings hold.
    gap: float | None = None
    time_limit_s: float | None = None
    pricing: Literal["lmp", "fast_start", "convex_hull"] | None = None

    @property
    def steps(self) -> int:
        return self.horizon_s // self.resolution_s

    @property
    def binding_steps(self) -> int:
        return self.every_s // self.resolution_s

    @property
    def step_hours(self) -> float:
        return self.resolution_s / HOUR

    def may_commit(self, unit: Unit) -> bool:
        if unit.kind != "thermal" or self.commits_s is None:
            return False
        return unit.start_time_s <= self.commits_s


@dataclass(frozen=True)
class Timeline:
    """Stages in running order.

    Each stage's period and resolution divide those of the stage before it, and the first stage
    commits every unit. The first period divides a day, or is a whole number of days.
    """

    name: str
    stages: tuple[Stage, ...]

    @property
    def last(self) -> Stage:
        return self.stages[-1]
