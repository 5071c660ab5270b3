"""How much a search has spent, and when it must stop."""

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from time import perf_counter

import numpy as np

from festivpy.solve.backend import (
    Allowance,
    Backend,
    Bounds,
    Infeasible,
    MipLimits,
    MipResult,
    OutOfEffort,
    OutOfTime,
    Problem,
)

_NODE_ITERATIONS = 70  # what a node of a solver's own search costs, with its heuristics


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
        allowance = Allowance(self.deadline - began, self.most_work - self.work)
        try:
            return backend.solve(bounds, allowance, cutoff)
        finally:
            self.solver_seconds += perf_counter() - began
            self.work += backend.work

    def solve_mip(
        self, backend: Backend, problem: Problem, limits: MipLimits, start: np.ndarray | None
    ) -> MipResult:
        began, per_node = self._begin(), problem.bounds.work(_NODE_ITERATIONS)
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
            raise OutOfEffort
        return now
