"""Reserve sized from forecast errors: the two methods that Li, Feng and Zhang outline."""

import numpy as np

from festivpy.forecasts.error_history import ErrorHistory, PastErrors
from festivpy.forecasts.probabilistic import quantiles, require_history
from festivpy.system.clock import DAY, HOUR

BLOCK_S = 4 * HOUR
_BLOCKS = DAY // BLOCK_S


def baseline(
    history: ErrorHistory,
    percentiles: tuple[float, float],
    years: int,
    min_history_days: float,
) -> np.ndarray:
    """Per four-hour block, a percentile of past errors that rises with the block's ramp."""
    past = _same_month(history, years)
    if len(past.times_s) * HOUR < min_history_days * DAY:
        past = history.recent()
    require_history(history, past, min_history_days)
    block, error_mw = _block(past.times_s), past.error_mw[3]
    follows = np.diff(past.times_s) == HOUR
    rise_mw = np.maximum(np.diff(past.actual_mw[3]), 0.0)[follows]
    ends_in = block[1:][follows]
    hours = np.maximum(np.bincount(ends_in, minlength=_BLOCKS), 1)
    ramp_mw = np.bincount(ends_in, rise_mw, _BLOCKS) / hours
    rank = (ramp_mw[:, None] > ramp_mw).sum(axis=1)
    levels = np.interp(rank, [0, _BLOCKS - 1], percentiles)
    sized_mw = np.zeros(_BLOCKS)
    for b, level in enumerate(levels):
        inside = block == b
        require_history(history, past._replace(times_s=past.times_s[inside]), HOUR / DAY)
        sized_mw[b] = np.percentile(error_mw[inside], level)
    return sized_mw[_block(history.grid.times_s)]


def dynamic(history: ErrorHistory, level: float, min_history_days: float) -> np.ndarray:
    """Per hour, an upper quantile of net load less its point forecast."""
    return quantiles(history, [level], min_history_days)["net_load"][0] - history.net_load_mw


def block_means(times_s: np.ndarray, values_mw: np.ndarray) -> np.ndarray:
    block = times_s // BLOCK_S - times_s[0] // BLOCK_S
    return (np.bincount(block, values_mw) / np.bincount(block))[block]


def _block(times_s: np.ndarray) -> np.ndarray:
    return times_s % DAY // BLOCK_S


def _same_month(history: ErrorHistory, years: int) -> PastErrors:
    month = np.datetime64(history.grid.start_s, "s").astype("datetime64[M]")
    pasts = [history.between(history.issue_s, history.issue_s)]  # empty, for when years is 0
    for back in range(years, 0, -1):
        edges = (month - 12 * back + np.arange(2)).astype("datetime64[s]").astype(np.int64)
        pasts.append(history.between(int(edges[0]), int(edges[1])))
    return PastErrors(*(np.concatenate(arrays, axis=-1) for arrays in zip(*pasts, strict=True)))
