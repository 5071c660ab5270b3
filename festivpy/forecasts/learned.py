"""A forecast that learns, from past errors alone, how to correct a base forecast.

For each column and lead, the base's error is regressed on what is known at the issue time. The fit
is made anew each midnight, on the days before it. Persistence and a fading correction are both
special cases of the regression, so it takes from each what has worked.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from festivpy.forecasts.columns import limits_mw
from festivpy.forecasts.makers import LOW_SUN, is_solar_plant
from festivpy.forecasts.profiles import Profile
from festivpy.forecasts.resample import Grid
from festivpy.forecasts.source import ReadAhead, Reading, Source
from festivpy.system.clock import DAY, HOUR, MINUTE

TRAINING_DAYS = 28  # a season changes little in four weeks
_LEADS_S = np.array([0, 0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 9, 12, 18, 24, 48]) * HOUR
_FINEST_S = 5 * MINUTE
# Without history the latest error fades with this half-life. That guess weighs as a day of data.
_PRIOR_HALF_LIFE_S, _PRIOR_SAMPLES = 6 * HOUR, 24
_KEPT_DAYS = 4


class Learned(Source):
    fixed = False

    def __init__(self, base: Source, actuals: Sequence[Profile]) -> None:
        self._base = ReadAhead(base) if base.fixed else base
        self.columns, self.dated = base.columns, base.dated
        wanted = {column for column in base.columns if column.group in ("load", "wind", "solar")}
        self._regressions = [
            _Regression(base, profile.pick(wanted))
            for profile in actuals
            if wanted.intersection(profile.columns)
        ]
        self._limits_mw = limits_mw(self.columns)

    def read(self, issue_s: int, grid: Grid, level: float | None = None) -> Reading:
        if level is not None:
            return Reading(self.unknown(grid))
        base_mw, vintage_s = self._base.read(issue_s, grid)
        values_mw = base_mw.copy()
        for regression in self._regressions:
            values_mw[regression.rows] += regression.error_mw(issue_s, grid, base_mw)
        return Reading(values_mw.clip(*self._limits_mw), vintage_s)


class _Regression:
    """For the columns of one table of actuals. Arrays are (column, ...)."""

    def __init__(self, base: Source, actual: Profile) -> None:
        self._base, self._actual = base, actual
        self.rows = [base.columns.index(column) for column in actual.columns]
        step_s = actual.grid.step_s
        self._step_s = step_s if step_s > _FINEST_S and DAY % step_s == 0 else _FINEST_S
        self._is_solar = is_solar_plant(actual.columns)
        self._low_sun_mw = LOW_SUN * limits_mw(actual.columns)[1]
        self._past_base_mw: dict[int, np.ndarray] = {}
        self._fits: dict[int, np.ndarray] = {}

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_past_base_mw": {}, "_fits": {}}

    def error_mw(self, issue_s: int, grid: Grid, base_mw: np.ndarray) -> np.ndarray:
        """(column, step) expected error of the base forecast."""
        per_day = DAY // self._step_s
        past = self._until(issue_s, per_day)
        actual_mw, past_mw = self._actual.held_mw(past), self._base_mw(past)
        latest = Grid(past.end_s - past.step_s, past.step_s, 1)
        past_mw[:, -1:] = self._base.read(issue_s, latest).values_mw[self.rows]
        lead_s = grid.times_s + grid.step_s / 2 - (past.end_s - past.step_s / 2)
        day_before = np.round(lead_s / self._step_s).astype(int) - 1
        now = np.full(grid.steps, per_day - 1)
        features = self._features(actual_mw, past_mw, now, day_before, base_mw[self.rows])
        place = np.interp(lead_s, _LEADS_S, np.arange(len(_LEADS_S)))
        lower = np.minimum(place.astype(int), len(_LEADS_S) - 2)
        fit, share = self._fit(issue_s // DAY), (place - lower)[:, None]
        weights = fit[:, lower] * (1 - share) + fit[:, lower + 1] * share
        return (np.nan_to_num(features) * weights).sum(axis=2)

    def _features(
        self,
        actual_mw: np.ndarray,
        base_mw: np.ndarray,
        now: np.ndarray,
        day_before: np.ndarray,
        target_mw: np.ndarray,
    ) -> np.ndarray:
        """(column, sample, feature) inputs of the regression.

        For each sample, `now` is the last known step and `day_before` is the step a day before
        the target. `target_mw` is the base forecast for the target.
        """
        error_mw = actual_mw - base_mw
        hour_ago = np.maximum(now - max(HOUR // self._step_s, 1), 0)
        # Solar errors carry over as a ratio, so that they vanish with the daylight.
        sun_mw = np.where(self._is_solar, np.maximum(base_mw[:, now], self._low_sun_mw), 1.0)
        carried = np.where(self._is_solar, target_mw / sun_mw, 1.0)
        lit = ~self._is_solar | (target_mw > 0)
        known = (day_before >= 0) & (day_before <= now)
        features = (
            carried * error_mw[:, now],
            carried * (error_mw[:, now] - error_mw[:, hour_ago]),
            carried * (actual_mw[:, now] - actual_mw[:, now - 1]),
            lit * (target_mw - base_mw[:, now]),
            known * error_mw[:, day_before.clip(0, now)],
        )
        return np.stack(features, axis=2)

    def _fit(self, day: int) -> np.ndarray:
        """(column, lead, feature) weights, by ridge regression on samples an hour apart."""
        if day not in self._fits:
            if len(self._fits) >= _KEPT_DAYS:
                del self._fits[next(iter(self._fits))]
            per_day = DAY // self._step_s
            past = self._until(day * DAY, TRAINING_DAYS * per_day)
            actual_mw, base_mw = self._actual.held_mw(past), self._base_mw(past)
            fits = []
            for lead_s in _LEADS_S:
                ahead = round(lead_s / self._step_s)
                now = np.arange(per_day - 1, past.steps - ahead, max(HOUR // self._step_s, 1))
                then = now + ahead
                x = self._features(actual_mw, base_mw, now, then - per_day, base_mw[:, then])
                fits.append(_ridge(x, (actual_mw - base_mw)[:, then], lead_s))
            self._fits[day] = np.stack(fits, axis=1)
        return self._fits[day]

    def _until(self, issue_s: int, steps: int) -> Grid:
        """The latest steps whose actuals have all ended by then."""
        end_s = self._actual.last_ended(issue_s).end_s // self._step_s * self._step_s
        return Grid(end_s - steps * self._step_s, self._step_s, steps)

    def _base_mw(self, past: Grid) -> np.ndarray:
        """The base forecast of each past day, as it stood when that day began."""
        per_day, days = DAY // self._step_s, range(past.start_s // DAY, -(-past.end_s // DAY))
        for day in set(days) - self._past_base_mw.keys():
            grid = Grid(day * DAY, self._step_s, per_day)
            self._past_base_mw[day] = self._base.read(grid.start_s, grid).values_mw[self.rows]
        values_mw = np.hstack([self._past_base_mw[day] for day in days])
        for day in [d for d in self._past_base_mw if abs(d - days[-1]) > 2 * TRAINING_DAYS]:
            del self._past_base_mw[day]
        first = (past.start_s - days[0] * DAY) // self._step_s
        return values_mw[:, first : first + past.steps]


def _ridge(x: np.ndarray, y: np.ndarray, lead_s: float) -> np.ndarray:
    """(column, feature) weights from (column, sample, feature) inputs; unknown ones are skipped."""
    known = ~np.isnan(x).any(axis=2) & ~np.isnan(y)
    x, y = np.where(known[..., None], x, 0.0), np.where(known, y, 0.0)
    prior = np.zeros(x.shape[2])
    prior[0] = 0.5 ** (lead_s / _PRIOR_HALF_LIFE_S)
    gram = x.transpose(0, 2, 1) @ x
    mean_square = np.einsum("cff->cf", gram) / np.maximum(known.sum(axis=1), 1)[:, None]
    pull = _PRIOR_SAMPLES * mean_square + 1e-9
    moments = np.einsum("csf,cs->cf", x, y) + pull * prior
    return np.linalg.solve(gram + pull[..., None] * np.eye(len(prior)), moments[..., None])[..., 0]
