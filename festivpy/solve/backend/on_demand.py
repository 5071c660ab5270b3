"""Solve a linear program without the columns that are nearly always zero, until they pay.

A large grid has a column for shed load at every bus and step. They are most of the model, they
fill every line's row, and HiGHS's time grows faster than their number. So they stay out at first.
After each solve, those that would lower the cost join. When there are none, the solution and its
duals are optimal for the whole program.
"""

from time import perf_counter

import numpy as np
from scipy import sparse

from festivpy.solve.backend.highs import Highs
from festivpy.solve.backend.interface import (
    Allowance,
    Bounds,
    CutOff,
    Infeasible,
    MipLimits,
    MipResult,
    Problem,
)

_TOLERANCE = 1e-7  # HiGHS's own, for reduced costs
_DIGITS = 11  # shift factors that agree this far differ only by rounding


class OnDemand:
    """`optional` is a mask of the first columns. An absent one rests at its lower bound."""

    branches_well = False
    work = 0.0

    def __init__(self, inner: Highs, optional: np.ndarray) -> None:
        self._inner, self._optional = inner, np.flatnonzero(optional)
        self.write, self.duals = inner.write, inner.duals

    def load(self, cost: np.ndarray, matrix: sparse.csr_array) -> None:
        self._cost, self._absent = cost, self._optional
        self._present = np.delete(np.arange(len(cost)), self._absent)
        self._left_out = sparse.csr_array(matrix[:, self._absent])
        self._inner.load(cost[self._present], matrix[:, self._present])

    def set_cost(self, cost: np.ndarray) -> None:
        self._cost = cost
        self._inner.set_cost(cost[self._present])

    def extend(self, cost: np.ndarray, columns: sparse.csc_array, rows: sparse.csr_array) -> None:
        self._present = np.concatenate([self._present, len(self._cost) + np.arange(len(cost))])
        self._cost = np.concatenate([self._cost, cost])
        self._left_out = sparse.vstack([self._left_out, rows[:, self._absent]], format="csr")
        self._inner.extend(cost, columns, rows[:, self._present])

    def set_entries(self, rows: np.ndarray, columns: np.ndarray, values: np.ndarray) -> None:
        place = np.empty(len(self._cost), dtype=int)
        for members in (self._present, self._absent):
            place[members] = np.arange(len(members))
        out = np.isin(columns, self._absent)
        self._inner.set_entries(rows[~out], place[columns[~out]], values[~out])
        at, old = (rows[out], place[columns[out]]), self._left_out
        changed = sparse.csr_array((np.ones(out.sum()), at), old.shape)
        self._left_out = old - old * changed + sparse.csr_array((values[out], at), old.shape)

    def keep_rows(self, kept: np.ndarray) -> None:
        self._left_out = self._left_out[kept]
        self._inner.keep_rows(kept)

    def solve(self, bounds: Bounds, allowance: Allowance, cutoff: float) -> np.ndarray:
        began, self.work = perf_counter(), 0.0
        while True:
            absent, present = self._absent, self._present
            rest, movable = bounds.lower[absent], (bounds.lower < bounds.upper)[absent]
            shift = self._left_out @ rest if rest.any() else 0.0
            rows = bounds.row_lower - shift, bounds.row_upper - shift
            inner = Bounds(bounds.lower[present], bounds.upper[present], *rows)
            left = Allowance(allowance.seconds - perf_counter() + began, allowance.work - self.work)
            try:
                found = self._inner.solve(inner, left, cutoff - float(self._cost[absent] @ rest))
                if not (joining := movable & self._would_pay()).any():
                    x = bounds.lower.copy()
                    x[present] = found
                    return x
            except CutOff:
                if not (joining := movable & self._would_pay()).any():
                    raise
            except Infeasible:
                if not (joining := movable & self._might_help()).any():
                    raise
            finally:
                self.work += self._inner.work
            self._join(joining)

    def solve_mip(self, problem: Problem, limits: MipLimits, start: np.ndarray | None) -> MipResult:
        """Columns cannot join a MIP, but optional ones that are alike in every row act as one.

        The solution has the sum of such columns on the first of them.
        """
        n_rows, n_columns = problem.matrix.shape
        fingerprint = np.random.default_rng(0).random(n_rows) @ problem.matrix
        traits = (problem.cost + 1j * fingerprint.round(_DIGITS))[self._optional]  # sorts as pairs
        _, first, kind = np.unique(traits, return_index=True, return_inverse=True)
        stand_in = np.arange(n_columns)
        stand_in[self._optional] = self._optional[first[kind]]
        kept, place = np.unique(stand_in, return_inverse=True)
        lower, upper = (np.bincount(place, side) for side in problem.bounds[:2])
        bounds = problem.bounds._replace(lower=lower, upper=upper)
        merged = Problem(problem.cost[kept], problem.matrix[:, kept], bounds, problem.integer[kept])
        start = None if start is None else np.bincount(place, start)
        found = self._inner.solve_mip(merged, limits, start)
        if found.x is None:
            return found
        return found._replace(x=np.bincount(kept, found.x, n_columns))

    def _would_pay(self) -> np.ndarray:
        return self._inner.duals() @ self._left_out > self._cost[self._absent] + _TOLERANCE

    def _might_help(self) -> np.ndarray:
        """Those that the proof of infeasibility depends on."""
        if (ray := self._inner.dual_ray()) is None:
            return np.ones(len(self._absent), dtype=bool)
        return ray @ self._left_out != 0

    def _join(self, joining: np.ndarray) -> None:
        columns, entries = self._absent[joining], self._left_out[:, joining].tocsc()
        self._present = np.concatenate([self._present, columns])
        self._absent, self._left_out = self._absent[~joining], self._left_out[:, ~joining]
        self._inner.extend(self._cost[columns], entries, sparse.csr_array((0, len(self._present))))
