"""Weeks grouped around their medoids."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.spatial.distance import cdist

from festivpy.solve.backend import Bounds, Problem, optimum
from festivpy.studies.weeks.features import FEATURES, NetLoad, standardised, week_features


def choose_weeks(net_load: NetLoad, start_s: int, count: int) -> pd.DataFrame:
    """A row for each medoid. Days after the last whole week go with that week's cluster."""
    features = week_features(net_load)
    medoid = nearest_medoids(standardised(features), count)
    chosen, members = np.unique(medoid, return_counts=True)
    left_over = len(net_load.mean_mw) // 24 % 7
    starts = np.datetime64(start_s, "s") + np.timedelta64(7, "D") * chosen
    table = pd.DataFrame(features[chosen], pd.DatetimeIndex(starts, name="start"), FEATURES)
    table.insert(0, "days", 7 * members + left_over * (chosen == medoid[-1]))
    return table


def nearest_medoids(points: np.ndarray, count: int) -> np.ndarray:
    """Each point's medoid, for the least total distance. Solved exactly, so it needs no seed."""
    distance, n = cdist(points, points), len(points)
    each, ones = sparse.eye_array(n), np.ones((1, n))
    # Columns: point i belongs to medoid j, and then j is a medoid.
    rows = sparse.block_array(
        [
            [sparse.kron(each, ones), None],
            [sparse.eye_array(n * n), -sparse.kron(ones.T, each)],
            [None, ones],
        ],
        format="csr",
    )
    sizes = [n, n * n, 1]
    limits = np.repeat([1.0, -1.0, count], sizes), np.repeat([1.0, 0.0, count], sizes)
    bounds = Bounds(np.zeros(n * n + n), np.ones(n * n + n), *limits)
    cost, integer = np.append(distance, np.zeros(n)), np.repeat([False, True], [n * n, n])
    chosen = np.flatnonzero(optimum(Problem(cost, rows, bounds, integer), 1e-9)[-n:] > 0.5)
    medoid = chosen[distance[:, chosen].argmin(axis=1)]
    medoid[chosen] = chosen  # identical weeks would otherwise leave a cluster empty
    return medoid
