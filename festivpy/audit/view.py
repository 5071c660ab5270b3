"""One stage's runs of one day, as the checks see them."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from festivpy.audit.findings import KEPT_PER_RULE, Report, Violation
from festivpy.audit.spells import Spells
from festivpy.cube.store import Day
from festivpy.system.clock import format_time
from festivpy.system.timeline import Stage
from festivpy.system.units import Phase

TOLERANCE = 1e-3  # MW, MWh or $: above what solvers leave, below what anyone would notice


class StageDay:
    """Arrays are (run, step, ...), and unit arrays broadcast against them."""

    def __init__(
        self, day: Day, stage: Stage, path: Spells, report: Report, yesterday: Spells | None
    ) -> None:
        self.day, self.stage, self.store, self.system = day, stage, day.store, day.system
        self.path = path  # the last stage's binding intervals: what really happened
        self.yesterday = yesterday  # the previous day's path, unless this day begins afresh
        self.check = ""
        self._report = report
        self.step_s = stage.resolution_s
        self.phase, self.power = self["phase"], self["power"]
        self.valid = self.phase.max(axis=2) >= 0  # not past a horizon that was cut short
        self.run_s = day.run_starts_s(stage)[:, None, None]
        self.start_s = self.run_s + np.arange(self.phase.shape[1])[:, None] * self.step_s
        self.end_s = self.start_s + self.step_s
        self.online = self.phase == Phase.ONLINE
        self._firsts = slice(None, None, stage.every_s // day.store.last.resolution_s)

    def __getitem__(self, name: str) -> np.ndarray:
        return self.day.runs(self.stage, name)

    def previous(self, name: str) -> np.ndarray:
        """A unit variable one interval earlier. A run begins from the physical state."""
        first = self.day.before(name)[self._firsts, None]
        return np.concatenate([first, self[name][:, :-1]], axis=1)

    @cached_property
    def spells(self) -> Spells:
        return self.path.branch(self.stage, self._firsts, self.phase, self.power)

    @cached_property
    def tied(self) -> np.ndarray:
        """Whether an interval must follow from the one before. A chosen initial state is exempt."""
        tied = np.ones(self.phase.shape, dtype=bool)
        if self.stage is not self.store.last:
            tied[0, 0] = self.day.initial["found"] == 0
        return tied

    def flag(
        self,
        rule: str,
        excess: np.ndarray,
        where: np.ndarray | bool = True,
        names: Sequence[str] | np.ndarray | None = None,
    ) -> None:
        """Report wherever a (run, step, name) excess is positive. Names are units by default."""
        broken = (excess > TOLERANCE) & where
        if not broken.any():
            return
        runs, steps = broken.shape[:2]  # a check may cover only the first of either
        found = np.argwhere(broken & self.valid[:runs, :steps, None])
        if not len(found):
            return
        names = self.system.unit if names is None else names
        excess, report = np.broadcast_to(excess, broken.shape), self._report
        for r, t, i in found[: max(KEPT_PER_RULE - report.counts[self.check, rule], 0)]:
            time, run = format_time(self.start_s[r, t, 0]), format_time(self.run_s[r, 0, 0])
            amount = float(excess[r, t, i])
            report.violations.append(
                Violation(self.check, self.stage.name, time, str(names[i]), amount, rule, run)
            )
        report.counts[self.check, rule] += len(found)


class Check(NamedTuple):
    """`apply` is shown each stage of each day, and flags what is wrong."""

    name: str
    apply: Callable[[StageDay], None]
    needs: tuple[str, ...] = ()  # variables that a scenario may have dropped
