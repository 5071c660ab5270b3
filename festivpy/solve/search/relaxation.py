"""What branch and bound works on: whole numbers to settle, and a linear program as bound."""

from typing import NamedTuple, Protocol

import numpy as np
from scipy import sparse

from festivpy.solve.backend import Infeasible
from festivpy.solve.compiler import Matrices
from festivpy.solve.program.program import Program, Vertex


class Branches:
    """The whole numbers: every integer column, then every sum of several that the model offers."""

    def __init__(self, matrices: Matrices) -> None:
        self.integers = np.flatnonzero(matrices.integer)
        self.group = matrices.group[self.integers]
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

    def narrowed(self, fixed: np.ndarray, relaxed: Relaxed) -> "Relaxation":
        """One that is only ever asked about boxes in which these groups stay as they are."""


class Whole:
    """The model itself, with its integers relaxed."""

    def __init__(self, program: Program, branches: Branches) -> None:
        self.program, self._branches = program, branches

    def solve(self, box: Box, cutoff: float) -> Relaxed | None:
        program, integers = self.program, self._branches.integers
        n = len(integers)
        bounds = program.bounds.within(integers, box.lower[:n], box.upper[:n])
        bounds = bounds.with_rows(len(program.rows), box.lower[n:], box.upper[n:])
        try:
            vertex = program.solve(bounds, cutoff)
        except Infeasible:
            return None
        return Relaxed(vertex.cost, vertex.x, self._branches.values(vertex.x))

    def root(self) -> Relaxed:
        vertex = self.program.optimum()
        return Relaxed(vertex.cost, vertex.x, self._branches.values(vertex.x))

    def tighten(self, relaxed: Relaxed) -> bool:
        slacks = np.zeros(len(self.program.cost) - len(relaxed.x))
        return self.program.screen(self.program.vertex(np.concatenate([relaxed.x, slacks])))

    def evaluate(self, x: np.ndarray) -> Vertex:
        integers = self._branches.integers
        return self.program.optimum((integers, x[integers].round()))

    def narrowed(self, fixed: np.ndarray, relaxed: Relaxed) -> Relaxation:
        return self
