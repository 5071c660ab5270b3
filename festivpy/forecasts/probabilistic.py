"""Quantiles of load, wind, solar and net load: the user's own, or fitted on past errors."""

from collections.abc import Sequence

import numpy as np

from festivpy.errors import InputError
from festivpy.forecasts.error_history import QUANTITIES, ErrorHistory, PastErrors
from festivpy.system.clock import DAY, HOUR, format_time

MIN_HISTORY_DAYS = 7
_ANALOGUES = 150  # past hours behind each fitted quantile


class ShortHistory(InputError):
    """Too few past errors to fit on."""


def require_history(history: ErrorHistory, past: PastErrors, min_days: float) -> None:
    if (days := len(past.times_s) * HOUR / DAY) < min_days or not days:
        raise ShortHistory(
            f"at {format_time(history.issue_s)} only {days:.1f} days of forecast errors are known, "
            f"and {min_days:g} are needed"
        )


def quantiles(
    history: ErrorHistory, levels: Sequence[float], min_history_days: float = MIN_HISTORY_DAYS
) -> dict[str, np.ndarray]:
    """(level, hour) MW for each of "load", "wind", "solar" and "net_load"."""
    origin, point_mw = history.origin, history.forecast_mw[:, None, :]
    # High net load goes with low wind and solar, so their levels are needed mirrored too.
    mirrored, when = [1 - level for level in levels], (history.issue_s, history.grid)
    own_mw = np.stack([origin.totals_mw(*when, q)[:3] for q in levels], axis=1)
    mirrored_mw = np.stack([origin.wind_and_solar_mw(*when, q) for q in mirrored], axis=1)
    swing_mw = np.concatenate([own_mw - point_mw[:3], mirrored_mw - point_mw[1:3]])
    missing, net_mw = np.isnan(swing_mw), np.zeros(own_mw.shape[1:])
    stated = (~missing[:3] & origin.has_columns[:3, None, None]).any(axis=0)
    if missing.any():
        fitted_mw = _fitted_errors(history, [*levels, *mirrored], min_history_days)
        same_mw, opposite_mw = np.split(fitted_mw, 2, axis=1)
        swing_mw = np.where(missing, np.concatenate([same_mw[:3], opposite_mw[1:3]]), swing_mw)
        net_mw = same_mw[3]
    # Taken as independent, the swings of load, wind and solar add as squares.
    pushes_mw = np.stack([swing_mw[0], -swing_mw[3], -swing_mw[4]])
    square = (pushes_mw * np.abs(pushes_mw)).sum(axis=0)
    net_mw = np.where(stated, np.sign(square) * np.sqrt(np.abs(square)), net_mw)
    values_mw = point_mw + np.concatenate([swing_mw[:3], net_mw[None]])
    values_mw[1:3] = values_mw[1:3].clip(0.0, origin.capacity_mw[:, None, None])
    return dict(zip(QUANTITIES, values_mw, strict=True))


def _fitted_errors(history: ErrorHistory, levels: Sequence[float], min_days: float) -> np.ndarray:
    """(quantity, level, hour) error quantiles over the past hours with the closest forecast."""
    past = history.recent()
    require_history(history, past, min_days)
    then = _features(past.times_s, past.forecast_mw)
    now = _features(history.grid.times_s, history.forecast_mw)
    spread = then.std(axis=1)
    scale = np.where(spread > 1e-6, spread, np.inf)[:, None, None]
    distance = (((now[:, :, None] - then[:, None, :]) / scale) ** 2).sum(axis=0)
    nearest = np.argsort(distance, axis=1, kind="stable")[:, :_ANALOGUES]
    # Weibull's positions make a new error fall below the quantile as often as the level says.
    errors_mw = np.quantile(past.error_mw[:, nearest], levels, axis=2, method="weibull")
    return errors_mw.swapaxes(0, 1)


def _features(times_s: np.ndarray, forecast_mw: np.ndarray) -> np.ndarray:
    angle = 2 * np.pi * (times_s % DAY) / DAY
    return np.vstack([forecast_mw[:3], np.sin(angle), np.cos(angle)])
