"""Series made of other series."""

from collections.abc import Collection, Sequence

import numpy as np

from festivpy.forecasts.columns import Column, limits_mw, shared_rows
from festivpy.forecasts.profiles import Profile, stacked
from festivpy.forecasts.resample import Grid
from festivpy.forecasts.source import Reading, Source


def join(sources: Sequence[Source]) -> Source:
    parts = [part for source in sources for part in parts_of(source) if part.columns]
    profiles = stacked([part for part in parts if isinstance(part, Profile)])
    parts = [*profiles, *(part for part in parts if not isinstance(part, Profile))]
    return parts[0] if len(parts) == 1 else Joined(parts)


def parts_of(source: Source) -> Sequence[Source]:
    return source.parts if isinstance(source, Joined) else [source]


class Joined(Source):
    """Where several parts have a column, the latest vintage wins; on a tie, the later part."""

    def __init__(self, parts: Sequence[Source]) -> None:
        self.parts = parts
        self.columns = tuple(dict.fromkeys(column for part in parts for column in part.columns))
        self._rows = [shared_rows(part.columns, self.columns)[1] for part in parts]
        self.fixed = all(part.fixed for part in parts)
        self.dated = frozenset(column for part in parts for column in part.dated)

    def read(self, issue_s: int, grid: Grid, level: float | None = None) -> Reading:
        values_mw, vintage_s = self.unknown(grid), self.unknown(grid)
        for part, rows in zip(self.parts, self._rows, strict=True):
            new_mw, new_s = part.read(issue_s, grid, level)
            if new_s is None:
                values_mw[rows] = new_mw
                continue
            newer = ~np.isnan(new_mw) & ~(new_s < vintage_s[rows])
            values_mw[rows] = np.where(newer, new_mw, values_mw[rows])
            vintage_s[rows] = np.where(newer, new_s, vintage_s[rows])
        return Reading(values_mw, vintage_s if self.dated else None)

    def pick(self, columns: Collection[Column]) -> Source:
        picked = [part.pick(columns) for part in self.parts]
        return Joined([part for part in picked if part.columns])


class WithFallback(Source):
    """Gaps are filled from another series that has the same columns."""

    def __init__(self, source: Source, fallback: Source) -> None:
        self._source, self._fallback, self.columns = source, fallback, source.columns
        self._rows = shared_rows(source.columns, fallback.columns)[1]
        self.fixed = source.fixed and fallback.fixed
        self.dated = source.dated | fallback.dated.intersection(source.columns)

    def read(self, issue_s: int, grid: Grid, level: float | None = None) -> Reading:
        own = self._source.read(issue_s, grid, level)
        gap = np.isnan(own.values_mw)
        if not gap.any():
            return own
        other = self._fallback.read(issue_s, grid, level)
        own_s = np.nan if own.vintage_s is None else own.vintage_s
        other_s = np.nan if other.vintage_s is None else other.vintage_s[self._rows]
        values_mw = np.where(gap, other.values_mw[self._rows], own.values_mw)
        return Reading(values_mw, np.where(gap, other_s, own_s))


class ErrorScaled(Source):
    """The same forecast with its errors scaled. It uses the actuals, so it is only a what-if."""

    def __init__(self, source: Source, actual: Source, scale: float) -> None:
        self._source, self._scale = source, scale
        self.columns, self.fixed, self.dated = source.columns, source.fixed, source.dated
        self._actual = actual.pick({c for c in source.columns if c.group != "reserve"})
        self._here, self._there = shared_rows(self.columns, self._actual.columns)
        self._limits_mw = limits_mw(self.columns)

    def read(self, issue_s: int, grid: Grid, level: float | None = None) -> Reading:
        given_mw, vintage_s = self._source.read(issue_s, grid, level)
        actual_mw = self._actual.read(issue_s, grid).values_mw[self._there]
        values_mw = given_mw.copy()
        values_mw[self._here] = actual_mw + self._scale * (given_mw[self._here] - actual_mw)
        return Reading(values_mw.clip(*self._limits_mw), vintage_s)
