"""Benders cuts: each period's continuous cost as a function of the columns that span periods."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from festivpy.solve.compiler import Matrices
from festivpy.solve.program.program import Program, Vertex

_NEGLIGIBLE = 1e-7  # slopes below this are rounding noise


class Cuts(NamedTuple):
    """`rows · x ≥ floor`, where x is the model's decisions and then each period's cost."""

    rows: sparse.csr_array
    floor: np.ndarray


def local_periods(matrices: Matrices) -> np.ndarray:
    """Each column's period; -1 for discrete ones, and for all in a row that links periods."""
    period = matrices.period.copy()
    rows = sparse.csr_array(matrices.rows[:, : matrices.n_decisions])
    row = np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr))
    own = period[rows.indices]
    linking = np.zeros(rows.shape[0], dtype=bool)
    linking[row[(own >= 0) & (own != row_periods(rows, period)[row])]] = True
    period[rows.indices[linking[row]]] = -1
    return period


def row_periods(rows: sparse.csr_array, period: np.ndarray) -> np.ndarray:
    """The latest period among each row's columns, or -1."""
    latest = np.full(rows.shape[0], -1)
    np.maximum.at(
        latest, np.repeat(np.arange(len(latest)), np.diff(rows.indptr)), period[rows.indices]
    )
    return latest


class CutMaker:
    """`program` is the model with its discrete columns given."""

    def __init__(self, program: Program, period: np.ndarray) -> None:
        self.program, self.n_periods = program, int(period.max()) + 1
        self.period, self._n = period, program.matrices.n_decisions
        used = np.concatenate([program.rows, program.singletons.rows])
        self._rows, self._row_period = self._split(program.matrices.rows[used])
        self._local = np.flatnonzero(period >= 0)
        self._lazy: tuple[object, sparse.csr_array, np.ndarray] | None = None

    def solve_at(self, x: np.ndarray, screen: bool = True) -> Vertex:
        program = self.program
        program.set_given(x[program.given])
        return program.optimum() if screen else program.solve(program.bounds)

    def cuts_at(self, x: np.ndarray, screen: bool = True) -> Cuts:
        """One for each period, exact at `x` and valid everywhere."""
        program, vertex = self.program, self.solve_at(x, screen)
        duals, z = program.backend.duals(), vertex.point.z[: self._n]
        own, lazy = np.split(duals, [len(program.rows)])
        own = np.concatenate([own, program.singleton_duals(duals)])
        slopes = self._by_period(own, self._row_period) @ self._rows
        local_cost = (program.model_cost[: self._n] * z)[self._local]
        cost = np.bincount(self.period[self._local], local_cost, self.n_periods)
        if program.n_lazy:
            if self._lazy is None or self._lazy[0] is not program.lazy_rows:
                rows, period = self._split(program.lazy_rows)
                self._lazy = (program.lazy_rows, rows, np.maximum(period, 0))
            _, rows, period = self._lazy
            slopes += self._by_period(lazy, period) @ rows
            slack_cost = (program.cost * vertex.x)[len(program.columns) :]
            cost += np.bincount(np.repeat(period, 2), slack_cost, self.n_periods)
        slopes.data[abs(slopes.data) < _NEGLIGIBLE] = 0.0
        slopes.eliminate_zeros()
        rows = sparse.hstack([slopes, sparse.eye_array(self.n_periods, format="csr")], format="csr")
        return Cuts(rows, cost + slopes @ z)

    def _split(self, rows: sparse.csr_array) -> tuple[sparse.csr_array, np.ndarray]:
        """The rows' entries in the columns that span periods, and the rows' periods."""
        rows = sparse.csr_array(rows[:, : self._n])
        period = row_periods(rows, self.period)
        rows.data = rows.data * (self.period[rows.indices] < 0)
        rows.eliminate_zeros()
        return rows, period

    def _by_period(self, duals: np.ndarray, period: np.ndarray) -> sparse.csr_array:
        at = np.flatnonzero((duals != 0) & (period >= 0))
        return sparse.csr_array((duals[at], (period[at], at)), (self.n_periods, len(duals)))
