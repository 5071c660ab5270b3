"""The one question that every series answers: what was known, at a moment, about a time."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from festivpy.forecasts.columns import Column
from festivpy.forecasts.resample import Grid


class Reading(NamedTuple):
    """(column, step) arrays, NaN where nothing was known. Never write to them."""

    values_mw: np.ndarray
    vintage_s: np.ndarray | None = None


class Source(ABC):
    """A reading depends on its arguments alone, never on earlier calls."""

    columns: tuple[Column, ...]
    fixed: bool = True  # the same whenever it is read
    dated: frozenset[Column] = frozenset()  # the columns that come from vintages

    @abstractmethod
    def read(self, issue_s: int, grid: Grid, level: float | None = None) -> Reading:
        """The point forecast, or the quantile at `level` of the columns that have quantiles."""

    def pick(self, columns: Collection[Column]) -> "Source":
        return self if all(column in columns for column in self.columns) else Picked(self, columns)

    def unknown(self, grid: Grid) -> np.ndarray:
        return np.full((len(self.columns), grid.steps), np.nan)


class Picked(Source):
    def __init__(self, source: Source, columns: Collection[Column]) -> None:
        self._source = source
        self._rows = [c for c, column in enumerate(source.columns) if column in columns]
        self.columns = tuple(source.columns[c] for c in self._rows)
        self.fixed, self.dated = source.fixed, source.dated.intersection(self.columns)

    def read(self, issue_s: int, grid: Grid, level: float | None = None) -> Reading:
        values_mw, vintage_s = self._source.read(issue_s, grid, level)
        return Reading(values_mw[self._rows], None if vintage_s is None else vintage_s[self._rows])
