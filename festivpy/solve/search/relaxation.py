"""What branch and bound works on: whole numbers to settle, and a linear program as bound."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np
from scipy import sparse

from festivpy.solve.backend import Backend, Infeasible
from festivpy.solve.compiler import Matrices
from festivpy.solve.program.effort import Effort
from festivpy.solve.program.program import Program, Vertex
from festivpy.solve.program.reduction import Reduction

_NARROW_ROWS = 2_000  # a smaller program loses more by a cold start than it gains by shrinking
_LARGE_ROWS = 15_000  # from here on, a node of the tree costs as much as a whole dive


class Branches:
    """The whole numbers: every integer column, then every sum of several that the model offers."""

    def __init__(self, matrices: Matrices) -> None:
        self.integers = np.flatnonzero(matrices.integer)
        self.group, self.step = matrices.group[self.integers], matrices.step[self.integers]
        self.is_status = matrices.status[self.integers]
        tallies, n = matrices.tallies, len(self.integers)
        several = np.diff(tallies.indptr) > 1
        self.sums = sparse.csr_array(tallies[several])
        # A column that is not offered is mostly implied by those that are, so it comes last.
        self.weight = np.concatenate([np.full(n, 1e-6), matrices.tally_weight[several]])
        self.series = np.concatenate([-1 - np.arange(n), matrices.tally_series[several]])
        offered = np.searchsorted(self.integers, tallies.indices[tallies.indptr[:-1][~several]])
        self.weight[offered] = np.maximum(matrices.tally_weight[~several], 1e-3)
        self.series[offered] = matrices.tally_series[~several]

    def values(self, x: np.ndarray) -> np.ndarray:
        return np.concatenate([x[self.integers], self.sums @ x[: self.sums.shape[1]]])


class Box(NamedTuple):
    """Limits on the branches."""

    lower: np.ndarray
    upper: np.ndarray


class Relaxed(NamedTuple):
    cost: float
    x: np.ndarray  # the model's decisions, then whatever the relaxation adds
    values: np.ndarray  # of the branches


class Relaxation(Protocol):
    def solve(self, box: Box, cutoff: float) -> Relaxed | None:
        """None if nothing in the box costs less than the cutoff."""

    def tighten(self, relaxed: Relaxed) -> bool:
        """Add rows that cut the point off. False if its cost was right, or nearly."""

    def evaluate(self, x: np.ndarray) -> Vertex:
        """The true optimum with the integers as in `x`."""

    def narrowed(self, box: Box) -> "Relaxation":
        """One that is only ever asked about boxes within this one."""


class Whole:
    """The model itself, with its integers relaxed."""

    def __init__(
        self,
        program: Program,
        branches: Branches,
        new_backend: Callable[[np.ndarray], Backend],
        effort: Effort,
    ) -> None:
        self._program, self._branches = program, branches
        self._new_backend, self._effort = new_backend, effort
        self._latest: Relaxed | None = None
        self.is_large = len(program.rows) >= _LARGE_ROWS

    def solve(self, box: Box, cutoff: float) -> Relaxed | None:
        try:
            self._latest = self.relaxed(self._solve(box, cutoff))
        except Infeasible:
            return None
        return self._latest

    def _solve(self, box: Box, cutoff: float) -> np.ndarray:
        program, integers = self._program, self._branches.integers
        n = len(integers)
        bounds = program.bounds.within(integers, box.lower[:n], box.upper[:n])
        return program.solve(
            bounds.with_rows(len(program.rows), box.lower[n:], box.upper[n:]), cutoff
        ).x

    def relaxed(self, x: np.ndarray, cost: float | None = None) -> Relaxed:
        cost = float(self._program.cost @ x) if cost is None else cost
        return Relaxed(cost, x, self._branches.values(x))

    def tighten(self, relaxed: Relaxed) -> bool:
        return self._program.screen(self._vertex(relaxed.x))

    def evaluate(self, x: np.ndarray) -> Vertex:
        """A point that has just been found whole is optimal already, unless it needs lazy rows."""
        integers, latest = self._branches.integers, self._latest
        is_exact = abs(x[integers] - x[integers].round()).max(initial=0.0) < 1e-12
        is_latest = latest is not None and x is latest.x and len(x) == len(self._program.cost)
        if is_exact and is_latest and not self._program.screen(vertex := self._vertex(x)):
            return vertex
        return self._optimum(x[integers].round())

    def _optimum(self, values: np.ndarray) -> Vertex:
        return self._program.optimum((self._branches.integers, values))

    def _vertex(self, x: np.ndarray) -> Vertex:
        slacks = np.zeros(len(self._program.cost) - len(x))
        return self._program.vertex(np.concatenate([x, slacks]))

    def narrowed(self, box: Box) -> Relaxation:
        if len(self._program.rows) < _NARROW_ROWS:
            return self
        return Narrow(self._program, self._branches, self._new_backend, self._effort, box)


class Narrow(Whole):
    """The model without all that an outer box settles, on a solver of its own."""

    def __init__(
        self,
        program: Program,
        branches: Branches,
        new_backend: Callable[[np.ndarray], Backend],
        effort: Effort,
        outer: Box,
    ) -> None:
        super().__init__(program, branches, new_backend, effort)
        self._outer, self._n_lazy = outer, -1

    def _solve(self, box: Box, cutoff: float) -> np.ndarray:
        if self._n_lazy != self._program.n_lazy:
            self._reduce()
        reduction = self._reduction
        bounds = reduction.limited(reduction.bounds, *box)
        cutoff -= float(self._program.cost @ reduction.fixed)
        return reduction.expanded(self._effort.solve(self._backend, bounds, cutoff))

    def _optimum(self, values: np.ndarray) -> Vertex:
        box = Box(self._outer.lower.copy(), self._outer.upper.copy())
        box.lower[: len(values)] = box.upper[: len(values)] = values
        while self._program.screen(vertex := self._vertex(self._solve(box, np.inf))):
            pass
        return vertex

    def _reduce(self) -> None:
        program, integers = self._program, self._branches.integers
        n, sums = len(integers), np.zeros(program.matrix.shape[0], dtype=bool)
        sums[len(program.rows) : len(sums) - program.n_lazy] = True
        bounds = program.bounds.within(integers, self._outer.lower[:n], self._outer.upper[:n])
        self._reduction = reduction = Reduction(program.matrix, bounds, integers, sums)
        self._backend, self._n_lazy = self._new_backend(reduction.columns), program.n_lazy
        self._backend.load(program.cost[reduction.columns], reduction.matrix)
