"""Each reserve requirement as a rule that a feed can evaluate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from festivpy.forecasts.columns import Column
from festivpy.forecasts.resample import Grid, resample
from festivpy.system.clock import HOUR


@dataclass(frozen=True)
class RequirementRule:
    """The terms add up, to no less than the floor."""

    buses: frozenset[int] = frozenset()
    fixed_mw: float = 0.0
    share_of_load: float = 0.0
    column: Column | None = None
    column_factor: float = 1.0
    sized_mw: Mapping[int, np.ndarray] = field(default_factory=dict)  # hourly, by day's start
    floor_mw: float = 0.0

    def weights(self, columns: Sequence[Column]) -> np.ndarray:
        """What a MW in each column adds."""
        weights = np.zeros(len(columns))
        for c, column in enumerate(columns):
            if column == self.column:
                weights[c] = self.column_factor
            elif column.group == "load" and self.share_of_load:
                weights[c] = self.share_of_load * column.share_in(self.buses)
        return weights


class RequirementRules:
    """All of a stage's requirements, over the columns of its forecast."""

    def __init__(self, rules: Sequence[RequirementRule], columns: Sequence[Column]) -> None:
        weights = [rule.weights(columns) for rule in rules]
        self._weights = np.array(weights).reshape(len(rules), len(columns))
        self._fixed_mw = np.array([rule.fixed_mw for rule in rules])[:, None]
        self._floor_mw = np.array([rule.floor_mw for rule in rules])[:, None]
        self._sized_mw = {r: rule.sized_mw for r, rule in enumerate(rules) if rule.sized_mw}

    def mw(self, values_mw: np.ndarray, day_s: int, grid: Grid) -> np.ndarray:
        """(requirement, step) for a run that begins in the day from `day_s`."""
        needed_mw = self._fixed_mw + self._weights @ values_mw
        for r, by_day in self._sized_mw.items():
            hours = Grid(day_s, HOUR, -((day_s - grid.end_s) // HOUR))
            hourly_mw = by_day[day_s].take(np.arange(hours.steps), mode="clip")
            needed_mw[r] += resample(hourly_mw[None], hours, grid)[0]
        return np.maximum(needed_mw, self._floor_mw)
