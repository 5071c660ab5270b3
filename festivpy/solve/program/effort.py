"""How much a search has spent, and when it must stop."""

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from time import perf_counter

import numpy as np

from festivpy.solve.backend import (
    Backend,
    Bounds,
    Infeasible,
    LimitReached,
    MipLimits,
    MipResult,
    OutOfTime,
    Problem,
)

# Work is simplex iterations times the rows and columns that they pass over, so it is the same on
# every machine. A core does very roughly 2e8 in a second.
_SETUP_ITERATIONS = 30  # what a warm solve costs before its first iteration
_NODE_ITERATIONS = 100  # what a node of a solver's own search costs, with its heuristics
_OVERHEAD_SIZE = 2_000  # rows and columns' worth of fixed cost, which dominates small models


class Effort:
    """Every solve passes through here."""

    def __init__(self) -> None:
        self.reset()

    def reset(self, limit_s: float | None = None, most_work: float = inf) -> None:
        self.solver_seconds = self.work = 0.0
        self.deadline, self.most_work = perf_counter() + (limit_s or inf), most_work

    @contextmanager
    def unlimited(self) -> Iterator[None]:
        limits, self.deadline, self.most_work = (self.deadline, self.most_work), inf, inf
        try:
            yield
        finally:
            self.deadline, self.most_work = limits

    def solve(self, backend: Backend, bounds: Bounds, cutoff: float = inf) -> np.ndarray:
        if (bounds.lower > bounds.upper).any() or (bounds.row_lower > bounds.row_upper).any():
            raise Infeasible
        began = self._begin()
        try:
            return backend.solve(bounds, self.deadline - began, cutoff)
        finally:
            self.solver_seconds += perf_counter() - began
            self.work += (backend.iterations + _SETUP_ITERATIONS) * _size(bounds)

    def solve_mip(
        self, backend: Backend, problem: Problem, limits: MipLimits, start: np.ndarray | None
    ) -> MipResult:
        began, per_node = self._begin(), _NODE_ITERATIONS * _size(problem.bounds)
        nodes = (self.most_work - self.work) / per_node + 1
        limits = limits._replace(seconds=self.deadline - began, nodes=nodes)
        result = backend.solve_mip(problem, limits, start)
        self.solver_seconds += perf_counter() - began
        self.work += max(result.nodes, 1) * per_node
        return result

    def _begin(self) -> float:
        if (now := perf_counter()) >= self.deadline:
            raise OutOfTime
        if self.work >= self.most_work:
            raise LimitReached("the solver found no solution within its bound on effort")
        return now


def _size(bounds: Bounds) -> int:
    return len(bounds.lower) + len(bounds.row_lower) + _OVERHEAD_SIZE
