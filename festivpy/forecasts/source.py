"""The interface of every series: its values over some steps, as known at an issue time."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from festivpy.forecasts.columns import Column
from festivpy.forecasts.resample import Grid
from festivpy.system.clock import HOUR

_AHEAD_S = 6 * HOUR


class Reading(NamedTuple):
    """(column, step) arrays, NaN where nothing was known. Never write to them."""

    values_mw: np.ndarray
    vintage_s: np.ndarray | None = None


class Source(ABC):
    """A reading depends on its arguments alone, never on earlier calls."""

    columns: tuple[Column, ...]
    fixed: bool = True  # its values do not depend on the issue time
    dated: frozenset[Column] = frozenset()  # the columns that come from vintages

    @abstractmethod
    def read(self, issue_s: int, grid: Grid, level: float | None = None) -> Reading:
        """The point forecast, or the quantile at `level` of the columns that have quantiles."""

    def pick(self, columns: Collection[Column]) -> "Source":
        return (
            self
            if all(column in columns for column in self.columns)
            else SelectedColumns(self, columns)
        )

    def unknown(self, grid: Grid) -> np.ndarray:
        return np.full((len(self.columns), grid.steps), np.nan)


class SelectedColumns(Source):
    def __init__(self, source: Source, columns: Collection[Column]) -> None:
        self._source = source
        self._rows = [c for c, column in enumerate(source.columns) if column in columns]
        self.columns = tuple(source.columns[c] for c in self._rows)
        self.fixed, self.dated = source.fixed, source.dated.intersection(self.columns)

    def read(self, issue_s: int, grid: Grid, level: float | None = None) -> Reading:
        values_mw, vintage_s = self._source.read(issue_s, grid, level)
        return Reading(values_mw[self._rows], None if vintage_s is None else vintage_s[self._rows])


class ReadAhead(Source):
    """A fixed source, resampled some hours at a time for runs that follow one another."""

    def __init__(self, source: Source) -> None:
        self._source, self.columns = source, source.columns
        self._kept: dict[int, tuple[Grid, np.ndarray]] = {}  # by step

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_kept": {}}

    def read(self, issue_s: int, grid: Grid, level: float | None = None) -> Reading:
        if level is not None:
            return self._source.read(issue_s, grid, level)
        kept, values_mw = self._kept.get(grid.step_s, (Grid(0, 1, 0), np.empty(0)))
        first, offset_s = divmod(grid.start_s - kept.start_s, grid.step_s)
        if first < 0 or offset_s or first + grid.steps > kept.steps:
            first, kept = 0, grid._replace(steps=grid.steps + _AHEAD_S // grid.step_s)
            values_mw = self._source.read(issue_s, kept).values_mw
            self._kept[grid.step_s] = kept, values_mw
        return Reading(values_mw[:, first : first + grid.steps])
