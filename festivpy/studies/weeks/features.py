"""What tells one week from another (Spyrou et al., footnote 5). No market is cleared for it."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from festivpy.system.case import Case
from festivpy.system.clock import HOUR
from festivpy.system.timeline import Stage

FEATURES = ("net_load_mw", "spread_mw", "error_mean", "error_std")
WEEK_HOURS = 168
_ANALOGUES = 150
_CERTAIN_MW = 1e-3


class NetLoad(NamedTuple):
    """By hour: the day-ahead forecast's mean and standard deviation, and what happened."""

    mean_mw: np.ndarray
    spread_mw: np.ndarray
    actual_mw: np.ndarray


def week_features(net_load: NetLoad) -> np.ndarray:
    """(week, feature) for the whole weeks."""
    hours = len(net_load.mean_mw) // WEEK_HOURS * WEEK_HOURS
    mean_mw, spread_mw, actual_mw = (mw[:hours].reshape(-1, WEEK_HOURS) for mw in net_load)
    error = (actual_mw - mean_mw) / np.where(spread_mw > _CERTAIN_MW, spread_mw, np.inf)
    return np.stack([mean_mw.mean(1), spread_mw.mean(1), error.mean(1), error.std(1)], axis=1)


def net_load_of(case: Case) -> NetLoad:
    first = case.timeline.stages[0]
    load_mw, renewable_mw, *quantiles_mw = _given_mw(case, first)
    actual_mw = np.subtract(*_given_mw(case, case.timeline.last)[:2])
    if (outcomes := case.feeds[first.name].conditions(case.start_s).outcomes) is None:
        return from_point_forecast(load_mw, renewable_mw, actual_mw)
    chances = outcomes.probability
    mean_mw = chances @ quantiles_mw
    return NetLoad(mean_mw, np.sqrt(chances @ (quantiles_mw - mean_mw) ** 2), actual_mw)


def from_point_forecast(
    load_mw: np.ndarray, renewable_mw: np.ndarray, actual_mw: np.ndarray
) -> NetLoad:
    """Estimate each hour's spread from the forecast errors of the most similar hours.

    Those may lie in the future. That is harmless, as the spread only serves to choose weeks.
    """
    mean_mw, angle = load_mw - renewable_mw, 2 * np.pi * np.arange(len(load_mw)) / 24
    points = standardised(np.stack([load_mw, renewable_mw, np.sin(angle), np.cos(angle)], axis=1))
    nearest = KDTree(points).query(points, _ANALOGUES)[1]
    return NetLoad(mean_mw, (actual_mw - mean_mw)[nearest].std(axis=1), actual_mw)


def standardised(points: np.ndarray) -> np.ndarray:
    """Each column in its own standard deviations; one that does not vary counts for nothing."""
    spread = points.std(axis=0)
    return (points - points.mean(axis=0)) / np.where(spread > 1e-6, spread, np.inf)


def _given_mw(case: Case, stage: Stage) -> np.ndarray:
    """(row, hour): load, available renewables, and any percentiles of net load."""
    feed, renewables, runs = case.feeds[stage.name], list(case.system.of_kind("renewable")), []
    for start_s in range(case.start_s, case.end_s, stage.every_s):
        given = feed.conditions(start_s)
        rows = [given.load_mw.sum(axis=0), given.available_mw[renewables].sum(axis=0)]
        if given.outcomes:
            rows += list(given.outcomes.net_load_mw)
        runs.append(np.array(rows)[:, : stage.binding_steps])
    return hourly(np.concatenate(runs, axis=1), stage.resolution_s)


def hourly(values: np.ndarray, step_s: int) -> np.ndarray:
    """Means along the last axis."""
    common_s = int(np.gcd(step_s, HOUR))
    held = np.repeat(values, step_s // common_s, axis=-1)
    return held.reshape(*values.shape[:-1], -1, HOUR // common_s).mean(axis=-1)
