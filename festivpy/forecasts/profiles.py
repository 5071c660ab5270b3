"""A series with one value per column and interval."""

from collections.abc import Collection, Sequence

import numpy as np

from festivpy.forecasts.columns import Column, limits_mw
from festivpy.forecasts.resample import Grid, resample
from festivpy.forecasts.source import Reading, Source


class Profile(Source):
    def __init__(
        self, columns: Sequence[Column], grid: Grid, values_mw: np.ndarray, hold: bool = False
    ) -> None:
        self.columns, self.grid, self.values_mw, self.hold = tuple(columns), grid, values_mw, hold
        self._p_max_mw = limits_mw(columns)[1]
        self._held = np.array([hold or column.is_held for column in columns])

    def read(self, issue_s: int, grid: Grid, level: float | None = None) -> Reading:
        if level is not None:
            return Reading(self.unknown(grid))
        window = self.grid.around(grid)
        values_mw = self._cut(window)
        if self._held.all():
            return Reading(resample(values_mw, window, grid))
        smooth_mw = resample(values_mw, window, grid, self._p_max_mw)
        if self._held.any():
            smooth_mw[self._held] = resample(values_mw[self._held], window, grid)
        return Reading(smooth_mw)

    def held_mw(self, grid: Grid) -> np.ndarray:
        window = self.grid.around(grid, margin=0)
        return resample(self._cut(window), window, grid)

    def pick(self, columns: Collection[Column]) -> "Profile":
        rows = [c for c, column in enumerate(self.columns) if column in columns]
        if len(rows) == len(self.columns):
            return self
        return Profile([self.columns[c] for c in rows], self.grid, self.values_mw[rows], self.hold)

    def last_ended(self, issue_s: int) -> Grid:
        """The latest interval that is over by then, whether or not the data has it."""
        return self.grid.around(Grid(issue_s - self.grid.step_s, 1, 1), margin=0)

    def observed_mw(self, issue_s: int) -> np.ndarray:
        """(column, 1) values of the latest interval that has ended by then."""
        return self._cut(self.last_ended(issue_s))

    def _cut(self, window: Grid) -> np.ndarray:
        first = (window.start_s - self.grid.start_s) // window.step_s
        values_mw = self.unknown(window)
        low, high = max(first, 0), min(first + window.steps, self.grid.steps)
        if low < high:
            values_mw[:, low - first : high - first] = self.values_mw[:, low:high]
        return values_mw


def stacked(profiles: Sequence[Profile]) -> list[Profile]:
    """Profiles on the same grid as one, so that they are resampled together."""
    alike: dict[tuple[Grid, bool], list[Profile]] = {}
    for profile in profiles:
        alike.setdefault((profile.grid, profile.hold), []).append(profile)
    return [
        Profile(
            [column for profile in group for column in profile.columns],
            grid,
            np.concatenate([profile.values_mw for profile in group]),
            hold,
        )
        if len(group) > 1
        else group[0]
        for (grid, hold), group in alike.items()
    ]
