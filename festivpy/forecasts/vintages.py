"""Forecast tables with issue times, quantiles or both."""

from collections.abc import Mapping, Sequence

import numpy as np

from festivpy.errors import InputError
from festivpy.forecasts.columns import Column
from festivpy.forecasts.profiles import Profile
from festivpy.forecasts.resample import Grid, latest
from festivpy.forecasts.source import Reading, Source


class Vintages(Source):
    """Rows sorted by time and then by issue time, with (column, row) values."""

    fixed = False

    def __init__(
        self,
        columns: Sequence[Column],
        step_s: int,
        time_s: np.ndarray,
        issued_s: np.ndarray,
        values_mw: np.ndarray,
        hold: bool = False,
    ) -> None:
        self.columns, self.dated = tuple(columns), frozenset(columns)
        self._grid, self._hold = Grid(int(time_s[0]), step_s, 1), hold
        self._time_s, self._issued_s, self._values_mw = time_s, issued_s, values_mw

    def read(self, issue_s: int, grid: Grid, level: float | None = None) -> Reading:
        window = self._grid.around(grid)
        rows = np.arange(*np.searchsorted(self._time_s, [window.start_s, window.end_s]))
        rows = rows[self._issued_s[rows] <= issue_s]
        rows = rows[np.diff(self._time_s[rows], append=window.end_s) > 0]
        steps = (self._time_s[rows] - window.start_s) // window.step_s
        values_mw, issued_s = self.unknown(window), np.full((1, window.steps), np.nan)
        values_mw[:, steps], issued_s[0, steps] = self._values_mw[:, rows], self._issued_s[rows]
        # Vintages are chosen before interpolating, so that none issued later affects the values.
        known = Profile(self.columns, window, values_mw, self._hold).read(issue_s, grid, level)
        vintage_s = np.broadcast_to(latest(issued_s, window, grid), known.values_mw.shape)
        return Reading(known.values_mw, vintage_s)


class Quantiles(Source):
    """The point forecast is the median. Between the given levels, values are linear."""

    def __init__(self, label: str, by_level: Mapping[float, Source]) -> None:
        self._label, self._levels = label, sorted(by_level)
        self._sources = [by_level[level] for level in self._levels]
        first = self._sources[0]
        self.columns, self.fixed, self.dated = first.columns, first.fixed, first.dated
        self._bracket(0.5)

    def read(self, issue_s: int, grid: Grid, level: float | None = None) -> Reading:
        k, weight = self._bracket(0.5 if level is None else level)
        low = self._sources[k].read(issue_s, grid)
        if not weight:
            return low
        high_mw = self._sources[k + 1].read(issue_s, grid).values_mw
        return Reading(low.values_mw + weight * (high_mw - low.values_mw), low.vintage_s)

    def _bracket(self, level: float) -> tuple[int, float]:
        levels, level = self._levels, round(level, 9)
        if not levels[0] <= level <= levels[-1]:
            raise InputError(
                f"{self._label}: its quantiles run from {levels[0]:g} to {levels[-1]:g}, "
                f"and {level:g} is needed"
            )
        k = int(np.searchsorted(levels, level, side="right")) - 1
        return k, 0.0 if levels[k] == level else (level - levels[k]) / (levels[k + 1] - levels[k])
