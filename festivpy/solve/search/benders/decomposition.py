"""Solve a large relaxation as a master and its periods, where few columns link those periods.

Branching on the master alone is many times cheaper than branching on the whole model.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from festivpy.solve.backend import Backend, Bounds, Infeasible
from festivpy.solve.program.effort import Effort
from festivpy.solve.program.program import Program
from festivpy.solve.search.benders.cuts import CutMaker
from festivpy.solve.search.benders.master import INSIDE, Decomposition, Master
from festivpy.solve.search.benders.rounding import rounded_covers
from festivpy.solve.search.branching import fractional
from festivpy.solve.search.relaxation import Box, Branches, Relaxed

# The first cuts are taken this share of the way from the least to the most commitment: roughly,
# once with plenty of units and once with too few.
_FIRST_SHARES = (0.6, 0.35)
# The share of the previous cut point in the next one (Ben-Ameur and Neto 2007), round by round.
_DAMPING = (0.3, 0.3, 0.3, 0.3, 0.2, 0.1, 0.1, 0.03)


def open_master(
    whole: Program,
    maker: CutMaker,
    branches: Branches,
    box: Box,
    accuracy: float,
    new_backend: Callable[[], Backend],
    effort: Effort,
) -> Master:
    """A master whose cuts are already close around its optimum."""
    shared = Decomposition(
        maker,
        branches,
        new_backend,
        effort,
        *_outline(whole, maker.period, maker.n_periods),
        accuracy,
    )
    least, most = (_extreme(shared, box, sign) for sign in (1.0, -1.0))
    shared.core = inner = (least + most) / 2
    for share in _FIRST_SHARES:
        shared.remember(maker.cuts_at(least + share * (most - least), screen=False))
    master = Master(shared, shared.bounds)
    master.add_cuts(np.arange(len(_FIRST_SHARES) * maker.n_periods))
    for k, damping in enumerate(_DAMPING):
        relaxed = _solved(master, box)
        # A whole point is most likely the answer, and then there is nothing to steady.
        settled = k > 1 and not len(fractional(relaxed.values))
        inner = relaxed.x.copy() if settled else damping * inner + (1 - damping) * relaxed.x
        inner += INSIDE * (shared.core - inner)
        shared.remember(maker.cuts_at(inner, screen=k > 1))
        if not master.adopt(relaxed, least=float(settled), idle_solves=2):
            break
    return master


def _outline(
    whole: Program, period: np.ndarray, n_periods: int
) -> tuple[np.ndarray, sparse.csr_array, Bounds]:
    """The master's cost, rows and bounds."""
    n, n_rows, local = len(period), len(whole.rows), period >= 0
    rows = sparse.csr_array(whole.matrix[:n_rows, :n])
    own = np.flatnonzero(abs(rows) @ local.astype(float) == 0)
    covers, none, free = rounded_covers(whole), np.zeros(0), np.full(n_periods, np.inf)
    rows = sparse.vstack([rows[own], covers.rows], format="csr")
    rows.resize((rows.shape[0], n + n_periods))
    bounds = whole.bounds.of_rows(own).extended(none, none, covers.floor, covers.floor + np.inf)
    lower, upper = (np.where(local, 0.0, side[:n]) for side in bounds[:2])
    bounds = bounds._replace(lower=np.r_[lower, -free], upper=np.r_[upper, free])
    return np.r_[np.where(local, 0.0, whole.cost[:n]), np.ones(n_periods)], rows, bounds


def _extreme(shared: Decomposition, box: Box, sign: float) -> np.ndarray:
    """The feasible point with the fewest, or the most, of the offered binaries set."""
    branches, cost = shared.branches, np.zeros(len(shared.cost))
    cost[branches.integers] = sign * (branches.series[: len(branches.integers)] >= 0)
    return _solved(Master(shared, shared.bounds, cost), box).x


def _solved(master: Master, box: Box) -> Relaxed:
    if (relaxed := master.solve_once(box, np.inf)) is None:
        raise Infeasible
    return relaxed
