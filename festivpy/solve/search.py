"""Solve a program to a proven gap, trying the cheap ways first."""

from dataclasses import dataclass, replace
from math import inf
from time import perf_counter

import numpy as np

from festivpy.solve.backend import Infeasible, OutOfTime
from festivpy.solve.lazy import LazyResult
from festivpy.solve.point import Inputs, Point
from festivpy.solve.program import Program, Vertex

_INTEGRAL = 1e-6


@dataclass(frozen=True)
class Solution:
    point: Point
    duals: dict[str, np.ndarray]  # of the linear program with the integers fixed
    lazy: dict[str, LazyResult]
    objective: float
    gap: float  # proven, relative to the objective
    solver_seconds: float


def solve(program: Program, inputs: Inputs, gap: float, time_limit_s: float | None) -> Solution:
    program.set_inputs(inputs)
    seconds_before = program.solver_seconds
    if len(program.integers):
        vertex, bound = _Search(program, gap, perf_counter() + (time_limit_s or inf)).run()
    else:
        vertex = program.solve_linear()
        bound = vertex.cost
    duals, lazy = program.prices(vertex)
    objective = vertex.cost + program.constant_cost
    proven = max(vertex.cost - bound, 0.0) / max(abs(objective), 1e-9)
    seconds = program.solver_seconds - seconds_before
    return Solution(vertex.point, duals, lazy, objective, proven, seconds)


class _Search:
    def __init__(self, program: Program, gap: float, deadline: float) -> None:
        self.program, self.gap, self.deadline = program, gap, deadline
        self.integers = program.integers
        self.best: Vertex | None = None
        self.bound = -inf

    def run(self) -> tuple[Vertex, float]:
        program = self.program
        root = program.solve_linear(deadline=self.deadline)
        self.bound = root.cost
        values = root.x[self.integers]
        fractional = abs(values - values.round()) > _INTEGRAL
        if not fractional.any():
            return self.fix(root.x), self.bound
        group = program.matrices.group[self.integers]
        settled = self.integers[~np.isin(group, group[fractional])]
        problem = program.problem()
        lower, upper = problem.bounds.lower.copy(), problem.bounds.upper.copy()
        lower[settled] = upper[settled] = root.x[settled].round()
        small = replace(problem, bounds=problem.bounds._replace(lower=lower, upper=upper))
        found = program.solve_mip(small, self.tolerance(root.cost) / 2, self.deadline, None, 200)
        if found.x is not None:
            self.best = self.fix(found.x)
        while not self.proven() and perf_counter() < self.deadline:
            rows = program.n_lazy
            start = self.best and self.fix(self.best.x).x
            tolerance = self.tolerance(self.bound)
            found = program.solve_mip(program.problem(), tolerance, self.deadline, start, 0)
            if found.bound == inf:
                raise Infeasible
            self.bound = max(self.bound, found.bound)
            if found.x is not None:
                vertex = self.fix(found.x)
                if self.best is None or vertex.cost < self.best.cost:
                    self.best = vertex
            if program.n_lazy == rows:
                break
        if self.best is None:
            raise OutOfTime
        return self.fix(self.best.x), self.bound

    def fix(self, x: np.ndarray) -> Vertex:
        return self.program.solve_linear((self.integers, x[self.integers].round()))

    def tolerance(self, cost: float) -> float:
        return self.gap * min(abs(cost), abs(cost + self.program.constant_cost)) + 1e-6

    def proven(self) -> bool:
        return self.best is not None and self.best.cost - self.bound <= self.tolerance(
            self.best.cost
        )
