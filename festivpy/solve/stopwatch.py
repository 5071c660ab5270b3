"""The solver's share of the time, and how much of it is left."""

from math import inf
from time import perf_counter

import numpy as np

from festivpy.solve.backend import Backend, Bounds, Infeasible, MipResult, OutOfTime, Problem


class Stopwatch:
    def __init__(self) -> None:
        self.reset(None)

    def reset(self, limit_s: float | None) -> None:
        self.solver_seconds = 0.0
        self.deadline = perf_counter() + (limit_s or inf)

    def solve(self, backend: Backend, bounds: Bounds, cutoff: float = inf) -> np.ndarray:
        if (bounds.lower > bounds.upper).any() or (bounds.row_lower > bounds.row_upper).any():
            raise Infeasible
        began = self._begin()
        try:
            return backend.solve(bounds, self.deadline - began, cutoff)
        finally:
            self.solver_seconds += perf_counter() - began

    def solve_mip(
        self, backend: Backend, problem: Problem, gap: float, start: np.ndarray | None
    ) -> MipResult:
        began = self._begin()
        result = backend.solve_mip(problem, gap, self.deadline - began, start)
        self.solver_seconds += perf_counter() - began
        return result

    def _begin(self) -> float:
        if (now := perf_counter()) >= self.deadline:
            raise OutOfTime
        return now
