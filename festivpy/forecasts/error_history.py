"""A zone's hourly forecast and its past errors, as known at one issue time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from festivpy.forecasts.columns import RENEWABLES, Column
from festivpy.forecasts.combine import join
from festivpy.forecasts.profiles import Profile
from festivpy.forecasts.resample import Grid
from festivpy.forecasts.source import Source
from festivpy.system.clock import DAY, HOUR

QUANTITIES = ("load", "wind", "solar", "net_load")
_WEATHER = ("wind", "solar")


class PastErrors(NamedTuple):
    """Hours that have both a forecast and an outcome. Arrays are (quantity, hour)."""

    times_s: np.ndarray
    forecast_mw: np.ndarray
    actual_mw: np.ndarray

    @property
    def error_mw(self) -> np.ndarray:
        return self.actual_mw - self.forecast_mw


class ErrorHistories:
    """The histories of one forecast series, issued `lead_s` before each `every_s`, for some buses.

    `window_s` is how far back recent errors reach.
    """

    def __init__(
        self,
        forecast: Source,
        actuals: Sequence[Profile],
        buses: frozenset[int],
        lead_s: int,
        window_s: int,
        every_s: int = DAY,
    ) -> None:
        self._every_s = every_s if DAY % every_s == 0 else DAY
        self.forecast, self.lead_s, self.window_s = forecast, lead_s, window_s
        self._actuals = actuals
        self._weights = _weights(forecast.columns, buses)
        self._actual_weights = _weights([c for profile in actuals for c in profile.columns], buses)
        self.has_columns = np.count_nonzero(self._weights, axis=1) > 0
        p_max_mw = np.array([c.p_max_mw if c.kind == "unit" else 0.0 for c in forecast.columns])
        self.capacity_mw = self._weights[1:3] @ p_max_mw  # of wind and of solar
        self._weather = join([forecast.pick({c for c in forecast.columns if c.group in _WEATHER})])
        self._weather_weights = _weights(self._weather.columns, buses)[1:3]
        self._days: dict[int, np.ndarray] = {}

    def at(self, start_s: int, hours: int) -> "ErrorHistory":
        """The history for `hours` from `start_s`, or for fewer if the forecast ends sooner."""
        issue_s = start_s - self.lead_s
        totals_mw = self.totals_mw(issue_s, Grid(start_s, HOUR, hours))
        known = int(np.argmax([*np.isnan(totals_mw).any(axis=0), True]))
        return ErrorHistory(issue_s, Grid(start_s, HOUR, known), totals_mw[:, :known], self)

    def totals_mw(self, issue_s: int, grid: Grid, level: float | None = None) -> np.ndarray:
        return _totals(self._weights, self.forecast.read(issue_s, grid, level).values_mw)

    def wind_and_solar_mw(self, issue_s: int, grid: Grid, level: float) -> np.ndarray:
        return _totals(self._weather_weights, self._weather.read(issue_s, grid, level).values_mw)

    def past(self, issue_s: int, from_s: int, to_s: int) -> PastErrors:
        """Only hours whose actual intervals have all ended by the issue time."""
        to_s = min(to_s, *(profile.last_ended(issue_s).end_s for profile in self._actuals))
        from_s = max(from_s, *(profile.grid.start_s for profile in self._actuals))
        days = range(from_s // DAY, max(-(-to_s // DAY), from_s // DAY + 1))
        both_mw = np.concatenate([self._day(day) for day in days], axis=2)
        times_s = days[0] * DAY + HOUR * np.arange(both_mw.shape[2])
        kept = (times_s >= from_s) & (times_s + HOUR <= to_s) & ~np.isnan(both_mw).any(axis=(0, 1))
        return PastErrors(times_s[kept], both_mw[0][:, kept], both_mw[1][:, kept])

    def _day(self, day: int) -> np.ndarray:
        if day not in self._days:
            grid = Grid(day * DAY, HOUR, DAY // HOUR)
            # Not interpolated, since that would use the next interval before it is known.
            actual_mw = np.concatenate([profile.held_mw(grid) for profile in self._actuals])
            forecast_mw = [
                self.totals_mw(start_s - self.lead_s, Grid(start_s, HOUR, self._every_s // HOUR))
                for start_s in range(grid.start_s, grid.end_s, self._every_s)
            ]
            both_mw = [np.hstack(forecast_mw), _totals(self._actual_weights, actual_mw)]
            self._days[day] = np.stack(both_mw)
        return self._days[day]


@dataclass(frozen=True)
class ErrorHistory:
    """What a sizing method, or a user's sizing function, is given."""

    issue_s: int
    grid: Grid
    forecast_mw: np.ndarray  # (quantity, hour)
    origin: ErrorHistories

    @property
    def times(self) -> np.ndarray:
        return self.grid.times_s.astype("datetime64[s]")

    @property
    def load_mw(self) -> np.ndarray:
        return self.forecast_mw[0]

    @property
    def wind_mw(self) -> np.ndarray:
        return self.forecast_mw[1]

    @property
    def solar_mw(self) -> np.ndarray:
        return self.forecast_mw[2]

    @property
    def net_load_mw(self) -> np.ndarray:
        return self.forecast_mw[3]

    @property
    def past_errors_mw(self) -> np.ndarray:
        """Hourly actual minus forecast net load over the window, oldest first."""
        return self.recent().error_mw[3]

    def recent(self) -> PastErrors:
        return self.between(self.issue_s - self.origin.window_s, self.issue_s)

    def between(self, from_s: int, to_s: int) -> PastErrors:
        return self.origin.past(self.issue_s, from_s, to_s)


def _weights(columns: Sequence[Column], buses: frozenset[int]) -> np.ndarray:
    share = np.array([column.share_in(buses) for column in columns])
    groups = np.array([column.group for column in columns], dtype=str)
    load, wind, solar = (share * (groups == group) for group in QUANTITIES[:3])
    return np.stack([load, wind, solar, load - share * np.isin(groups, RENEWABLES)])


def _totals(weights: np.ndarray, values_mw: np.ndarray) -> np.ndarray:
    """Weighted sums, which are NaN only where a column with a weight is NaN."""
    unknown = np.isnan(values_mw)
    return np.where((weights != 0) @ unknown, np.nan, weights @ np.where(unknown, 0.0, values_mw))
