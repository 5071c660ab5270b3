"""The Gurobi back end. A ranged row is an equation with a bounded column of its own."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import gurobipy as gp
import numpy as np
from gurobipy import GRB
from scipy import sparse

from festivpy.errors import InputError, SolveError
from festivpy.solve.backend.interface import (
    Allowance,
    Bounds,
    Infeasible,
    MipLimits,
    MipResult,
    OutOfTime,
    Problem,
)

_INFEASIBLE = (GRB.INFEASIBLE, GRB.INF_OR_UNBD)


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except gp.GurobiError as error:
        if error.errno in (GRB.Error.SIZE_LIMIT_EXCEEDED, GRB.Error.NO_LICENSE):
            raise InputError(
                f"Gurobi's licence refused this model: {error}\n"
                "The licence that comes with gurobipy stops at 2,000 variables or constraints. "
                "Point GRB_LICENSE_FILE at a full licence, or use --solver highs, which needs none."
            ) from error
        raise SolveError(f"Gurobi stopped with: {error}") from error


class Gurobi:
    branches_well = True
    work = 0.0

    def __init__(self) -> None:
        with _explained():
            # Parallel runs are processes, and each has one core.
            self._env = gp.Env(params={"OutputFlag": 0, "Threads": 1})

    def load(self, cost: np.ndarray, matrix: sparse.csr_array) -> None:
        self._cost, self._matrix = cost, matrix
        self._model: _Model | None = None

    def set_cost(self, cost: np.ndarray) -> None:
        self._cost = cost
        if self._model is not None:
            self._model.x.Obj = cost

    def extend(self, cost: np.ndarray, columns: sparse.csc_array, rows: sparse.csr_array) -> None:
        matrix = sparse.vstack([sparse.hstack([self._matrix, columns]), rows], format="csr")
        self.load(np.concatenate([self._cost, cost]), matrix)

    def set_entries(self, rows: np.ndarray, columns: np.ndarray, values: np.ndarray) -> None:
        matrix = self._matrix.tolil()
        matrix[rows, columns] = values
        self.load(self._cost, sparse.csr_array(matrix))

    def keep_rows(self, kept: np.ndarray) -> None:
        self.load(self._cost, self._matrix[kept])

    def solve(self, bounds: Bounds, allowance: Allowance, cutoff: float) -> np.ndarray:
        with _explained():
            if self._model is None or not self._model.fits(bounds):
                continuous = np.zeros(len(self._cost), dtype=bool)
                problem = Problem(self._cost, self._matrix, bounds, continuous)
                self._model = _Model(self._env, problem)
            self._model.set_bounds(bounds)
            status = self._model.run(allowance.seconds)
            self.work = bounds.work(self._model.gurobi.IterCount)
            if status in _INFEASIBLE:
                raise Infeasible
            if status == GRB.TIME_LIMIT:
                raise OutOfTime
            if status != GRB.OPTIMAL:
                raise SolveError(f"Gurobi stopped with status {status}")
            return self._model.x.X

    def duals(self) -> np.ndarray:
        assert self._model is not None
        return self._model.rows.Pi

    def solve_mip(self, problem: Problem, limits: MipLimits, start: np.ndarray | None) -> MipResult:
        with _explained():
            mip = _Model(self._env, problem)
            mip.gurobi.Params.MIPGap = 0.0
            mip.gurobi.Params.MIPGapAbs = min(limits.gap, GRB.INFINITY)
            mip.gurobi.Params.NodeLimit = limits.nodes
            if start is not None:
                mip.x.Start = start
            status = mip.run(limits.seconds, limits.progress)
            nodes = int(mip.gurobi.NodeCount)
            if status in _INFEASIBLE:
                return MipResult(None, np.inf, nodes)
            if status not in (GRB.OPTIMAL, GRB.TIME_LIMIT, GRB.NODE_LIMIT):
                raise SolveError(f"Gurobi stopped with status {status}")
            return MipResult(mip.x.X if mip.gurobi.SolCount else None, mip.gurobi.ObjBound, nodes)

    def write(self, problem: Problem, names: list[str], path: Path) -> None:
        model = _Model(self._env, problem)
        model.x.VarName = np.array(names)
        model.gurobi.write(str(path))


class _Model:
    def __init__(self, env: gp.Env, problem: Problem) -> None:
        self.gurobi = gp.Model(env=env)
        self._ranged = _ranged(problem.bounds)
        kinds = np.where(problem.integer, GRB.INTEGER, GRB.CONTINUOUS)
        # Untyped, because the stubs give array attributes as scalars.
        self.x: Any = self.gurobi.addMVar(len(problem.cost), obj=problem.cost, vtype=kinds)
        self._activity: Any = self.gurobi.addMVar(int(self._ranged.sum()))
        n_rows = len(self._ranged)
        own = -sparse.eye_array(n_rows, format="csc")[:, self._ranged]
        matrix = sparse.csr_matrix(sparse.hstack([problem.matrix, own]))
        self.rows: Any = self.gurobi.addMConstr(matrix, None, "=", np.zeros(n_rows))
        self.set_bounds(problem.bounds)

    def fits(self, bounds: Bounds) -> bool:
        return not (_ranged(bounds) & ~self._ranged).any()

    def set_bounds(self, bounds: Bounds) -> None:
        lower, upper, ranged = bounds.row_lower, bounds.row_upper, self._ranged
        self.x.LB, self.x.UB = bounds.lower, bounds.upper
        if ranged.any():
            self._activity.LB, self._activity.UB = lower[ranged], upper[ranged]
        one_sided = np.where(np.isfinite(lower), ">", "<")
        self.rows.Sense = np.where(ranged | (lower == upper), "=", one_sided)
        self.rows.RHS = np.where(ranged, 0.0, np.where(np.isfinite(lower), lower, upper))

    def run(self, seconds: float, progress: Callable[[float, float], None] | None = None) -> int:
        def report(model: gp.Model, where: int) -> None:
            if progress is not None and where == GRB.Callback.MIP:
                progress(model.cbGet(GRB.Callback.MIP_OBJBST), model.cbGet(GRB.Callback.MIP_OBJBND))

        self.gurobi.Params.TimeLimit = seconds
        if progress:
            self.gurobi.optimize(report)
        else:
            self.gurobi.optimize()
        if self.gurobi.Status == GRB.INTERRUPTED:  # Gurobi takes Ctrl-C for itself
            raise KeyboardInterrupt
        return self.gurobi.Status


def _ranged(bounds: Bounds) -> np.ndarray:
    lower, upper = bounds.row_lower, bounds.row_upper
    return np.isfinite(lower) & np.isfinite(upper) & (lower != upper)
