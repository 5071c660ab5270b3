"""The HiGHS back end."""

from pathlib import Path
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from festivpy.errors import SolveError
from festivpy.solve.backend import Bounds, Infeasible, MipResult, OutOfTime, Problem

Status = highspy.HighsModelStatus
_INFEASIBLE = (Status.kInfeasible, Status.kUnboundedOrInfeasible, Status.kObjectiveBound)
_STOPPED = (Status.kOptimal, Status.kTimeLimit)
_ROWWISE, _MINIMISE, _FEASIBLE = 2, 1, 2


class Highs:
    branches_well = False

    def load(self, cost: np.ndarray, matrix: sparse.csr_array) -> None:
        n_rows, n_columns = matrix.shape
        self._bounds = Bounds(*(np.zeros(n) for n in (n_columns, n_columns, n_rows, n_rows)))
        self._lp = _instance(Problem(cost, matrix, self._bounds, np.zeros(n_columns, dtype=bool)))

    def extend(self, cost: np.ndarray, columns: sparse.csc_array, rows: sparse.csr_array) -> None:
        at_zero, rows_at_zero = np.zeros(len(cost)), np.zeros(rows.shape[0])
        if len(cost):
            self._lp.addCols(len(cost), cost, at_zero, at_zero, *_packed(columns))
        self._lp.addRows(rows.shape[0], rows_at_zero, rows_at_zero, *_packed(rows))
        self._bounds = self._bounds.extended(at_zero, at_zero, rows_at_zero, rows_at_zero)

    def keep_rows(self, kept: np.ndarray) -> None:
        dropped = np.flatnonzero(~kept).astype(np.int32)
        self._lp.deleteRows(len(dropped), dropped)
        self._bounds = self._bounds.of_rows(kept)

    def solve(self, bounds: Bounds, seconds: float, cutoff: float) -> np.ndarray:
        lp, old = self._lp, self._bounds
        for change, k in ((lp.changeColsBounds, 0), (lp.changeRowsBounds, 2)):
            lower, upper = bounds[k], bounds[k + 1]
            at = np.flatnonzero((lower != old[k]) | (upper != old[k + 1])).astype(np.int32)
            if len(at):
                change(len(at), at, lower[at], upper[at])
        self._bounds = bounds
        # The limit is on the instance's total running time.
        lp.setOptionValue("time_limit", lp.getRunTime() + seconds)
        lp.setOptionValue("objective_bound", cutoff)
        lp.run()
        if lp.getModelStatus() not in (*_STOPPED, Status.kInfeasible, Status.kObjectiveBound):
            lp.clearSolver()  # a stale basis can be numerically bad; start cold before giving up
            lp.run()
        status = lp.getModelStatus()
        if status in _INFEASIBLE:
            raise Infeasible
        if status == Status.kTimeLimit:
            raise OutOfTime
        if status != Status.kOptimal:
            raise SolveError(f"HiGHS stopped with: {lp.modelStatusToString(status)}")
        self._solution = lp.getSolution()
        return np.fromiter(self._solution.col_value, float, len(bounds.lower))

    def duals(self) -> np.ndarray:
        return np.fromiter(self._solution.row_dual, float, len(self._bounds.row_lower))

    def solve_mip(
        self, problem: Problem, gap: float, seconds: float, start: np.ndarray | None
    ) -> MipResult:
        mip = _instance(problem)
        mip.setOptionValue("mip_rel_gap", 0.0)
        mip.setOptionValue("mip_abs_gap", gap)
        mip.setOptionValue("time_limit", seconds)
        if start is not None:
            mip.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        mip.run()
        status, info = mip.getModelStatus(), mip.getInfo()
        if status in _INFEASIBLE:
            return MipResult(None, np.inf)
        if status not in _STOPPED:
            raise SolveError(f"HiGHS stopped with: {mip.modelStatusToString(status)}")
        found = info.primal_solution_status == _FEASIBLE
        x = np.array(mip.getSolution().col_value) if found else None
        return MipResult(x, info.mip_dual_bound)

    def write(self, problem: Problem, names: list[str], path: Path) -> None:
        model = _instance(problem)
        for j, name in enumerate(names):
            model.passColName(j, name)
        if model.writeModel(str(path)) == highspy.HighsStatus.kError:
            raise OSError(f"cannot write {path}")


def _packed(matrix: sparse.csr_array | sparse.csc_array) -> tuple:
    starts = matrix.indptr[:-1].astype(np.int32)
    return matrix.nnz, starts, matrix.indices.astype(np.int32), matrix.data


def _instance(problem: Problem) -> Any:
    highs: Any = highspy.Highs()  # its type stubs lack the bulk calls
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    # Free reserve and curtailed wind tie by the thousand; perturbed costs would have them sorted.
    highs.setOptionValue("dual_simplex_cost_perturbation_multiplier", 0.0)
    n_rows, n_columns = problem.matrix.shape
    entries, *matrix = _packed(problem.matrix)
    header = (n_columns, n_rows, entries, _ROWWISE, _MINIMISE, 0.0)
    integer = problem.integer.astype(np.int32)
    status = highs.passModel(*header, problem.cost, *problem.bounds, *matrix, integer)
    if status == highspy.HighsStatus.kError:
        raise SolveError("HiGHS refused the model: a coefficient is too large or not a number")
    return highs
