"""The Benders master: the discrete columns, with cuts in place of each period's dispatch."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from festivpy.solve.backend import Backend, Bounds, Infeasible
from festivpy.solve.program.effort import Effort
from festivpy.solve.program.program import Vertex
from festivpy.solve.program.reduction import Reduction
from festivpy.solve.search.benders.cuts import CutMaker, Cuts
from festivpy.solve.search.relaxation import Box, Branches, Relaxation, Relaxed

# Cuts are taken this far towards the core point. At an idle unit the duals are not unique, and
# from inside they give its true worth (Magnanti and Wong 1981).
INSIDE = 1e-3
_RECALL = 2.0  # times the accuracy; a smaller miss is not worth another solve
_IDLE_SOLVES = 100  # a cut that stays slack for this long leaves the linear program


@dataclass
class Decomposition:
    """What the masters of one search share. Columns are the decisions, then the periods' costs."""

    maker: CutMaker
    branches: Branches
    new_backend: Callable[[], Backend]
    effort: Effort
    cost: np.ndarray
    rows: sparse.csr_array
    bounds: Bounds  # the local columns are fixed at zero
    accuracy: float  # the share of the cost that the cuts may miss
    core: np.ndarray = field(default_factory=lambda: np.zeros(0))
    pool: Cuts | None = None  # every cut so far

    def remember(self, cuts: Cuts) -> None:
        if self.pool is not None:
            rows = sparse.vstack([self.pool.rows, cuts.rows], format="csr")
            cuts = Cuts(rows, np.concatenate([self.pool.floor, cuts.floor]))
        self.pool = cuts


class Master:
    """Holds only the columns that its bounds leave free. Rows: the model's, the sums, the cuts."""

    def __init__(self, shared: Decomposition, bounds: Bounds, cost: np.ndarray | None = None):
        self._shared, self._outer = shared, bounds
        branches, sums = shared.branches, shared.branches.sums.copy()
        sums.resize((sums.shape[0], len(bounds.lower)))
        rows = sparse.vstack([shared.rows, sums], format="csr")
        unbounded, none = np.full(sums.shape[0], np.inf), np.zeros(0)
        bounds = bounds.extended(none, none, -unbounded, unbounded)
        is_sum = np.arange(rows.shape[0]) >= shared.rows.shape[0]
        self._reduction = reduction = Reduction(rows, bounds, branches.integers, is_sum)
        self._columns, self._fixed, self._bounds = (
            reduction.columns,
            reduction.fixed,
            reduction.bounds,
        )
        self._cost = shared.cost if cost is None else cost
        self._offset = float(self._cost @ self._fixed)
        self._backend = shared.new_backend()
        self._backend.load(self._cost[self._columns], reduction.matrix)
        self._cuts = np.zeros(0, dtype=int)  # places in the pool
        self._idle = np.zeros(0, dtype=int)

    def solve(self, box: Box, cutoff: float) -> Relaxed | None:
        """Under every cut so far: one that was dropped in another branch may matter here."""
        while (relaxed := self.solve_once(box, cutoff)) is not None:
            if not self.adopt(relaxed, least=_RECALL):
                break
        return relaxed

    def solve_once(self, box: Box, cutoff: float) -> Relaxed | None:
        shared, bounds = self._shared, self._reduction.limited(self._bounds, *box)
        x = self._fixed.copy()
        try:
            x[self._columns] = shared.effort.solve(self._backend, bounds, cutoff - self._offset)
        except Infeasible:
            return None
        cost = float(self._cost @ x)
        if shared.pool is not None:
            slack = (shared.pool.rows @ x - shared.pool.floor)[self._cuts]
            self._idle = np.where(slack > 1e-7 * abs(cost) + 1e-3, self._idle + 1, 0)
        return Relaxed(cost, x, shared.branches.values(x))

    def tighten(self, relaxed: Relaxed) -> bool:
        shared = self._shared
        if self.adopt(relaxed):
            return True
        shared.remember(shared.maker.cuts_at((1 - INSIDE) * relaxed.x + INSIDE * shared.core))
        return self.adopt(relaxed)

    def adopt(self, relaxed: Relaxed, least: float = 1.0, idle_solves: int = _IDLE_SOLVES) -> bool:
        """Take in each period's most violated cut, if they miss by `least` times the accuracy."""
        pool, n_periods = self._shared.pool, self._shared.maker.n_periods
        assert pool is not None
        violation = pool.floor - pool.rows @ relaxed.x
        violation[self._cuts] = 0.0
        violation = violation.reshape(-1, n_periods)
        worst = violation.max(axis=0)
        accuracy = self._shared.accuracy * abs(relaxed.cost)
        if np.maximum(worst, 0.0).sum() <= least * accuracy:
            return False
        periods = np.flatnonzero(worst > 0.1 * accuracy / n_periods)
        self._drop(self._idle >= idle_solves)
        self.add_cuts(violation.argmax(axis=0)[periods] * n_periods + periods)
        return True

    def add_cuts(self, places: np.ndarray) -> None:
        assert self._shared.pool is not None
        rows, floor, none = self._shared.pool.rows[places], self._shared.pool.floor, np.zeros(0)
        self._backend.extend(none, sparse.csc_array((0, 0)), rows[:, self._columns])
        lower = floor[places] - rows @ self._fixed
        self._bounds = self._bounds.extended(none, none, lower, np.full(len(places), np.inf))
        self._cuts = np.concatenate([self._cuts, places])
        self._idle = np.concatenate([self._idle, np.zeros(len(places), dtype=int)])

    def evaluate(self, x: np.ndarray) -> Vertex:
        x, integers = x.copy(), self._shared.branches.integers
        x[integers] = x[integers].round()
        return self._shared.maker.solve_at(x)

    def narrowed(self, box: Box) -> Relaxation:
        integers = self._shared.branches.integers
        limits = box.lower[: len(integers)], box.upper[: len(integers)]
        narrow = Master(self._shared, self._outer.within(integers, *limits))
        narrow.add_cuts(self._cuts)
        return narrow

    def _drop(self, idle: np.ndarray) -> None:
        if idle.any():
            kept = np.ones(len(self._bounds.row_lower), dtype=bool)
            kept[len(kept) - len(idle) :] = ~idle
            self._backend.keep_rows(kept)
            self._bounds = self._bounds.of_rows(kept)
            self._cuts, self._idle = self._cuts[~idle], self._idle[~idle]
