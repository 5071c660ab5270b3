"""The HiGHS back end."""

from collections.abc import Callable
from pathlib import Path
from threading import Event, Thread
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from festivpy.errors import SolveError
from festivpy.solve.backend.interface import (
    Allowance,
    Bounds,
    CutOff,
    Infeasible,
    MipLimits,
    MipResult,
    OutOfEffort,
    OutOfTime,
    Problem,
    Unbounded,
    Unsolved,
)

Status = highspy.HighsModelStatus
_INFEASIBLE = (Status.kInfeasible, Status.kUnboundedOrInfeasible, Status.kObjectiveBound)
_STOPPED = (Status.kOptimal, Status.kTimeLimit)
_ANSWERS = (*_STOPPED, Status.kInfeasible, Status.kObjectiveBound, Status.kIterationLimit)
_PERTURBATION = "dual_simplex_cost_perturbation_multiplier"
# An option, its value for a cold start after a numerical failure, and its usual value. The basis
# may be stale; and without perturbed costs, the simplex method can circle among ties.
_REMEDIES = ((_PERTURBATION, 1.0, 0.0), ("solver", "ipm", "choose"))
_CLOSE = 1e-3  # in MW or $/MW: a kilowatt, which is also the tolerance of the audit
_CHOOSE_SIMPLEX = 0  # primal where the basis is still feasible, and otherwise dual
_ROWWISE, _MINIMISE, _FEASIBLE = 2, 1, 2
_NO_LIMIT = 2**31 - 1
_CHECKS = [
    getattr(highspy.cb.HighsCallbackType, f"kCallback{method}Interrupt")
    for method in ("Simplex", "Ipm", "Mip")
]
# Python sees Ctrl-C only between calls, so what may take over a second or so gets its own thread.
_BRIEF_WORK, _BRIEF_COLD_SIZE = 4e8, 25_000  # see `Bounds.work`; rows and columns
_POLL_S, _STOP_WAIT_S = 0.25, 3.0


class Highs:
    branches_well = False
    work = 0.0

    def __init__(self, primal: bool = False, presolve: bool = True) -> None:
        self._primal, self._presolve = primal, presolve

    def load(self, cost: np.ndarray, matrix: sparse.csr_array) -> None:
        n_rows, n_columns = matrix.shape
        self._bounds = Bounds(*(np.zeros(n) for n in (n_columns, n_columns, n_rows, n_rows)))
        self._lp = _instance(Problem(cost, matrix, self._bounds, np.zeros(n_columns, dtype=bool)))
        self._cost, self._cold = cost, True
        if self._primal:
            self._lp.setOptionValue("simplex_strategy", _CHOOSE_SIMPLEX)
        if not self._presolve:
            self._lp.setOptionValue("presolve", "off")

    def set_cost(self, cost: np.ndarray) -> None:
        at = np.flatnonzero(cost != self._cost).astype(np.int32)
        self._lp.changeColsCost(len(at), at, cost[at])
        self._cost = cost

    def extend(self, cost: np.ndarray, columns: sparse.csc_array, rows: sparse.csr_array) -> None:
        at_zero, rows_at_zero = np.zeros(len(cost)), np.zeros(rows.shape[0])
        if len(cost):
            self._lp.addCols(len(cost), cost, at_zero, at_zero, *_packed(columns))
            self._cost = np.concatenate([self._cost, cost])
        if rows.shape[0]:
            self._lp.addRows(rows.shape[0], rows_at_zero, rows_at_zero, *_packed(rows))
        self._bounds = self._bounds.extended(at_zero, at_zero, rows_at_zero, rows_at_zero)

    def set_entries(self, rows: np.ndarray, columns: np.ndarray, values: np.ndarray) -> None:
        for entry in zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True):
            self._lp.changeCoeff(*entry)

    def keep_rows(self, kept: np.ndarray) -> None:
        dropped = np.flatnonzero(~kept).astype(np.int32)
        self._lp.deleteRows(len(dropped), dropped)
        self._bounds = self._bounds.of_rows(kept)

    def dual_ray(self) -> np.ndarray | None:
        """Weights on the rows that prove the last solve infeasible, if HiGHS has them at hand."""
        return np.asarray(self._lp.getDualRay()[2]) if self._lp.getDualRayExist()[1] else None

    def solve(self, bounds: Bounds, allowance: Allowance, cutoff: float) -> np.ndarray:
        lp, old = self._lp, self._bounds
        for change, k in ((lp.changeColsBounds, 0), (lp.changeRowsBounds, 2)):
            lower, upper = bounds[k], bounds[k + 1]
            at = np.flatnonzero((lower != old[k]) | (upper != old[k + 1])).astype(np.int32)
            if len(at):
                change(len(at), at, lower[at], upper[at])
        self._bounds = bounds
        # The limit is on the instance's total running time.
        lp.setOptionValue("time_limit", lp.getRunTime() + max(allowance.seconds, 0.0))
        lp.setOptionValue("objective_bound", cutoff)
        self.work = 0.0
        self._run(max(allowance.work, 0.0))
        for option, value, usual in _REMEDIES:
            if self._status() in _ANSWERS:
                break
            lp.clearSolver()
            self._cold = True
            lp.setOptionValue(option, value)
            self._run(max(allowance.work, 0.0))
            lp.setOptionValue(option, usual)
        status = self._status()
        if status == Status.kObjectiveBound:
            self._solution = lp.getSolution()
            raise CutOff if self._solution.dual_valid else Infeasible
        if status in _INFEASIBLE:
            raise Infeasible
        if status == Status.kTimeLimit:
            raise OutOfTime
        if status == Status.kIterationLimit:
            raise OutOfEffort
        if status == Status.kUnbounded:
            raise Unbounded
        if status != Status.kOptimal:
            raise Unsolved(f"HiGHS stopped with: {lp.modelStatusToString(status)}")
        self._solution = lp.getSolution()
        return np.fromiter(self._solution.col_value, float, len(bounds.lower))

    def _status(self) -> Any:
        """HiGHS calls an optimum unknown if it misses a tolerance of 1e-7 once unscaled."""
        status = self._lp.getModelStatus()
        if status != Status.kUnknown:
            return status
        info = self._lp.getInfo()
        errors = (info.max_primal_infeasibility, info.max_dual_infeasibility)
        is_close = info.basis_validity and all(0 <= error <= _CLOSE for error in errors)
        return Status.kOptimal if is_close else status

    def _run(self, most_work: float) -> None:
        lp, size = self._lp, self._bounds.work(1) - self._bounds.work(0)
        is_long = self._cold and size > _BRIEF_COLD_SIZE
        if not is_long:
            most = most_work if self._cold else min(most_work, _BRIEF_WORK)
            lp.setOptionValue("simplex_iteration_limit", int(min(most / size + 1, _NO_LIMIT)))
            _run(lp)
            self._count()
            is_long = lp.getModelStatus() == Status.kIterationLimit and self.work < most_work
        if is_long:
            most = (most_work - self.work) / size + 1
            lp.setOptionValue("simplex_iteration_limit", int(np.clip(most, 1, _NO_LIMIT)))
            _run_interruptibly(lp)
            self._count()
        self._cold = False

    def _count(self) -> None:
        status, iterations = self._lp.getInfoValue("simplex_iteration_count")
        # After a failed solve HiGHS has no count, and returns whatever was in memory.
        self.work += self._bounds.work(iterations if status == highspy.HighsStatus.kOk else 0)

    def duals(self) -> np.ndarray:
        return np.fromiter(self._solution.row_dual, float, len(self._bounds.row_lower))

    def solve_mip(self, problem: Problem, limits: MipLimits, start: np.ndarray | None) -> MipResult:
        mip = _instance(problem)
        mip.setOptionValue("mip_rel_gap", 0.0)
        mip.setOptionValue("mip_abs_gap", limits.gap)
        mip.setOptionValue("time_limit", limits.seconds)
        mip.setOptionValue("mip_max_nodes", int(min(limits.nodes, _NO_LIMIT)))
        if start is not None:
            mip.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        _run_interruptibly(mip, limits.progress)
        status, info = mip.getModelStatus(), mip.getInfo()
        if status in _INFEASIBLE:
            return MipResult(None, np.inf, info.mip_node_count)
        if status not in (*_STOPPED, Status.kSolutionLimit):
            raise SolveError(f"HiGHS stopped with: {mip.modelStatusToString(status)}")
        found = info.primal_solution_status == _FEASIBLE
        x = np.array(mip.getSolution().col_value) if found else None
        return MipResult(x, info.mip_dual_bound, info.mip_node_count)

    def write(self, problem: Problem, names: list[str], path: Path) -> None:
        model = _instance(problem)
        for j, name in enumerate(names):
            model.passColName(j, name)
        if model.writeModel(str(path)) == highspy.HighsStatus.kError:
            raise OSError(f"cannot write {path}")


def _run(highs: Any) -> None:
    """HiGHS keeps a pool of threads, and refuses a solve that asks for one of another size.

    So we neither use a pool that other code has left, nor leave ours behind.
    """
    highs.resetGlobalScheduler(True)
    try:
        highs.run()
    finally:
        highs.resetGlobalScheduler(True)


def _run_interruptibly(highs: Any, progress: Callable[[float, float], None] | None = None) -> None:
    """On a thread of its own, while this one waits and can be interrupted."""
    cancelled, done, latest = Event(), Event(), [np.inf, -np.inf]
    failures: list[BaseException] = []

    def check(_kind: int, _message: str, state: Any, reply: Any, _data: None) -> None:
        latest[:] = state.mip_primal_bound, state.mip_dual_bound
        reply.user_interrupt = cancelled.is_set()

    def work() -> None:
        try:
            _run(highs)
        except BaseException as error:
            failures.append(error)
        done.set()

    highs.setCallback(check, None)
    for kind in _CHECKS:
        highs.startCallback(kind)
    try:
        Thread(target=work, daemon=True).start()
        while not done.wait(_POLL_S):
            if progress:
                progress(*latest)
    finally:
        # Some phases make no check for a long time. The thread then ends by itself at the next.
        cancelled.set()
        done.wait(_STOP_WAIT_S)
    for kind in _CHECKS:
        highs.stopCallback(kind)
    if failures:
        raise failures[0]


def _packed(matrix: sparse.csr_array | sparse.csc_array) -> tuple:
    starts = matrix.indptr[:-1].astype(np.int32)
    return matrix.nnz, starts, matrix.indices.astype(np.int32), matrix.data


def _instance(problem: Problem) -> Any:
    highs: Any = highspy.Highs()  # its type stubs lack the bulk calls
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    # Free reserve and curtailed wind tie by the thousand; perturbed costs would have them sorted.
    highs.setOptionValue(_PERTURBATION, 0.0)
    n_rows, n_columns = problem.matrix.shape
    entries, *matrix = _packed(problem.matrix)
    header = (n_columns, n_rows, entries, _ROWWISE, _MINIMISE, 0.0)
    integer = problem.integer.astype(np.int32)
    status = highs.passModel(*header, problem.cost, *problem.bounds, *matrix, integer)
    if status == highspy.HighsStatus.kError:
        raise SolveError("HiGHS refused the model: a coefficient is too large or not a number")
    return highs
