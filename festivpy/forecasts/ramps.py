"""Flexible ramp sized from the forecast ramp and its past errors (Mehrtash et al., 3.2.3.3)."""

from collections.abc import Sequence

import numpy as np

from festivpy.forecasts.columns import RENEWABLES
from festivpy.forecasts.error_history import ErrorHistory
from festivpy.forecasts.probabilistic import require_history
from festivpy.forecasts.profiles import Profile
from festivpy.forecasts.resample import MARGIN, Grid
from festivpy.system.clock import DAY, HOUR


class NetLoadRamps:
    """Moves of some buses' net load within `response_s`, positive in the product's direction."""

    def __init__(
        self, actuals: Sequence[Profile], buses: frozenset[int], response_s: int, up: bool
    ) -> None:
        self._response_s, self._sign = response_s, 1 if up else -1
        start_s = max(profile.grid.start_s for profile in actuals) // DAY * DAY
        end_s = min(profile.grid.end_s for profile in actuals)
        grid = Grid(start_s, response_s, (end_s - start_s) // response_s)
        net_mw = np.sum([_net_load_mw(profile, buses, grid) for profile in actuals], axis=0)
        self._times_s, self._moves_mw = grid.times_s[:-1], self._sign * np.diff(net_mw)
        # An interpolated value also depends on the source intervals after it.
        unsettled_s = (MARGIN + 1) * max(profile.grid.step_s for profile in actuals)
        self._known_s = self._times_s + 2 * response_s + unsettled_s

    def requirement_mw(self, history: ErrorHistory, level: float, min_days: float) -> np.ndarray:
        """Per hour, the forecast move plus a quantile of the errors at that hour of the day."""
        _, margin_mw = self._errors(history, level, min_days)
        times_s = history.grid.times_s
        return self._expected_mw(times_s, history.net_load_mw) + margin_mw[times_s % DAY // HOUR]

    def excess_mw(self, history: ErrorHistory, level: float, min_days: float) -> np.ndarray:
        """By how much each past ramp exceeded what this method would have required."""
        return self._errors(history, level, min_days)[0]

    def _errors(
        self, history: ErrorHistory, level: float, min_days: float
    ) -> tuple[np.ndarray, np.ndarray]:
        past = history.recent()
        require_history(history, past, min_days)
        hour_s = self._times_s // HOUR * HOUR
        known = (self._known_s <= history.issue_s) & np.isin(hour_s, past.times_s)
        known &= ~np.isnan(self._moves_mw)
        expected_mw = self._expected_mw(past.times_s, past.forecast_mw[3])
        error_mw = self._moves_mw[known] - expected_mw[np.searchsorted(past.times_s, hour_s[known])]
        hour, margin_mw = hour_s[known] % DAY // HOUR, np.zeros(DAY // HOUR)
        for h in range(len(margin_mw)):
            require_history(history, past._replace(times_s=hour_s[known][hour == h]), 0)
            margin_mw[h] = np.quantile(error_mw[hour == h], level)
        return error_mw - margin_mw[hour], margin_mw

    def _expected_mw(self, times_s: np.ndarray, net_load_mw: np.ndarray) -> np.ndarray:
        if len(times_s) < 2:
            return np.zeros(len(times_s))
        return self._sign * self._response_s * np.gradient(net_load_mw, times_s)


def _net_load_mw(profile: Profile, buses: frozenset[int], grid: Grid) -> np.ndarray:
    sign = np.array([(c.group == "load") - (c.group in RENEWABLES) for c in profile.columns])
    weights = sign * np.array([column.share_in(buses) for column in profile.columns])
    return weights[weights != 0] @ profile.read(grid.end_s, grid).values_mw[weights != 0]
