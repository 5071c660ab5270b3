"""Forecasts made from the actual intervals that have ended by the issue time."""

from collections.abc import Mapping, Sequence

import numpy as np

from festivpy.forecasts.columns import Column, limits_mw, shared_rows
from festivpy.forecasts.profiles import Profile
from festivpy.forecasts.resample import Grid
from festivpy.forecasts.source import ReadAhead, Reading, Source

LOW_SUN = 0.25  # of capacity: the least forecast that a solar error is divided by


def is_solar_plant(columns: Sequence[Column]) -> np.ndarray:
    """(column, 1) mask of solar plants, whose errors carry over as a ratio and not in MW."""
    return np.array([[column.group == "solar" and column.p_max_mw > 0] for column in columns])


class Persistence(Source):
    """The latest observed value, held."""

    fixed = False

    def __init__(self, actuals: Sequence[Profile]) -> None:
        self._actuals = actuals
        self.columns = tuple(column for profile in actuals for column in profile.columns)

    def read(self, issue_s: int, grid: Grid, level: float | None = None) -> Reading:
        if level is not None:
            return Reading(self.unknown(grid))
        last_mw = np.concatenate([profile.observed_mw(issue_s) for profile in self._actuals])
        return Reading(last_mw.repeat(grid.steps, axis=1))


class Corrected(Source):
    """A base forecast plus its latest observed error, which fades with the time since.

    Solar errors carry over as a ratio, so that the correction vanishes with the daylight.
    """

    fixed = False

    def __init__(
        self, base: Source, actuals: Sequence[Profile], half_life_s: Mapping[str, int]
    ) -> None:
        self._base = ReadAhead(base) if base.fixed else base
        self.columns, self.dated = base.columns, base.dated
        corrected = {column for column in base.columns if column.group in half_life_s}
        self._actuals = [
            (profile, *shared_rows(self.columns, profile.columns))
            for profile in actuals
            if corrected.intersection(profile.columns)
        ]
        self._corrected = np.array([[column in corrected] for column in self.columns])
        self._half_life_s = np.array([[half_life_s.get(c.group, 1)] for c in self.columns])
        self._solar = is_solar_plant(self.columns)
        self._limits_mw = limits_mw(self.columns)

    def read(self, issue_s: int, grid: Grid, level: float | None = None) -> Reading:
        if level is not None:
            return Reading(self.unknown(grid))
        error_mw, then_mw, then_s = np.zeros((3, len(self.columns), 1))
        for profile, here, there in self._actuals:
            interval = profile.last_ended(issue_s)
            then_mw[here] = self._base.read(issue_s, interval).values_mw[here]
            error_mw[here] = profile.observed_mw(issue_s)[there] - then_mw[here]
            then_s[here] = interval.start_s + interval.step_s / 2
        base_mw, vintage_s = self._base.read(issue_s, grid)
        age_s = np.maximum(grid.times_s + grid.step_s / 2 - then_s, 0.0)
        shift_mw = error_mw * 0.5 ** (age_s / self._half_life_s)
        sun_mw = np.where(self._solar, np.maximum(then_mw, LOW_SUN * self._limits_mw[1]), 1.0)
        shift_mw *= np.where(self._solar, base_mw / sun_mw, 1.0)
        # Before the first observation there is no error to correct by.
        shift_mw = np.where(self._corrected & ~np.isnan(shift_mw), shift_mw, 0.0)
        return Reading((base_mw + shift_mw).clip(*self._limits_mw), vintage_s)
