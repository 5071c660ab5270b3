"""Solve a compiled model to a proven gap, again and again."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from math import inf
from pathlib import Path

import numpy as np

from festivpy.solve.backend import Infeasible, LimitReached, MipLimits, Problem, create_backend
from festivpy.solve.compiler import Matrices
from festivpy.solve.lazy import Key, LazyFamily, LazyResult
from festivpy.solve.point import Inputs, Point
from festivpy.solve.program.effort import Effort
from festivpy.solve.program.program import Program, Vertex, Watched
from festivpy.solve.search.benders.cuts import CutMaker, local_periods
from festivpy.solve.search.benders.decomposition import open_master
from festivpy.solve.search.benders.rounding import implied_upper_bounds
from festivpy.solve.search.relaxation import Box, Branches, Whole
from festivpy.solve.search.repair import Repair, penalties_by_step
from festivpy.solve.search.schedules import Schedules
from festivpy.solve.search.tree import Tree

_DECOMPOSE_COLUMNS = 20_000  # a smaller model is quick enough whole
# Over more periods than this, a small model has many separate gaps, which cuts close and
# branching does not.
_MOST_PERIODS = 60
_LINKED_SHARE = 0.2  # with more of the continuous columns linking periods, the master is no gain
_MASTER_SOLVES, _WHOLE_SOLVES = 20_000, 600  # after these, the solver's own MIP search takes over
_ACCURACY = 1e-7  # of the cuts, at best
_VIOLATED = 1e-7  # a lazy row that passes its bound by less does so within the solver's tolerance
_POLISH_COLUMNS = 400_000  # nodes times columns spent on a solution that is already within the gap
# The default bound on effort (see `effort.py`): a few minutes, and more for a very large model.
_MOST_WORK, _MOST_WORK_PER_COLUMN = 3e10, 1e6


@dataclass(frozen=True)
class Solution:
    point: Point
    duals: dict[str, np.ndarray]  # of the linear program with the integers fixed
    lazy: dict[str, LazyResult]
    objective: float
    gap: float  # proven, relative to the objective
    solver_seconds: float


class Solver:
    def __init__(self, matrices: Matrices, backend: str, lazy: Sequence[LazyFamily]) -> None:
        self._matrices, self._effort = matrices, Effort()
        self._lazy, self._pricing_is_stale = lazy, False
        self._new_backend = partial(create_backend, backend)
        self._branches = Branches(matrices)
        nothing = np.zeros(matrices.n_decisions, dtype=bool)
        self._whole = Program(
            matrices, self._new_backend(), lazy, self._effort, nothing, self._branches.sums
        )
        self._maker: CutMaker | None = None
        large = matrices.n_decisions > _DECOMPOSE_COLUMNS and matrices.integer.any()
        long = not large and matrices.period.max(initial=0) >= _MOST_PERIODS
        self._own_search = not (self._whole.backend.branches_well or long)
        if large and self._own_search:
            self._period = local_periods(matrices)
            if (self._period[~matrices.discrete] < 0).mean() < _LINKED_SHARE:
                self._maker = CutMaker(self._dispatch, self._period)
        self._priced_on = self._whole if self._maker is None else self._dispatch

    @cached_property
    def _dispatch(self) -> Program:
        """The model with its discrete columns given."""
        return self._program(self._matrices.discrete)

    @cached_property
    def _pricing(self) -> Program:
        """Apart from the others, so that a pricing run changes no later schedule."""
        return self._program(np.zeros(self._matrices.n_decisions, dtype=bool))

    @cached_property
    def _schedules(self) -> Schedules:
        return Schedules(self._whole, self._new_backend, self._effort)

    def _program(self, given: np.ndarray) -> Program:
        return Program(self._matrices, self._new_backend(), self._lazy, self._effort, given)

    def restart(self, watched: Watched) -> None:
        """Forget every earlier solve, and begin with these lazy rows."""
        self._whole.restart({})
        self._priced_on.restart(watched)
        self._pricing_is_stale = True

    def binding_rows(self) -> dict[str, list[Key]]:
        """The lazy rows that have had a price since the last restart."""
        return self._priced_on.lazy_keys(binding=True)

    def solve(
        self,
        inputs: Inputs,
        gap: float,
        time_limit_s: float | None,
        progress: Callable[[float], None] | None = None,
    ) -> Solution:
        """A time limit takes the place of the default bound on effort.

        `progress` is told the gap so far, many times a second; it is infinite at first.
        """
        program = self._priced_on
        for each in {self._whole, program}:
            each.set_inputs(inputs)
        if not len(self._branches.integers):
            self._effort.reset()
            vertex = program.optimum()
            return self._solution(program, vertex, vertex.cost)
        most_work = max(_MOST_WORK, _MOST_WORK_PER_COLUMN * self._matrices.n_decisions)
        self._effort.reset(time_limit_s, inf if time_limit_s else most_work)
        best, bound = self._search(gap, progress)
        with self._effort.unlimited():  # a solution in hand is always repaired and priced
            vertex = self._priced(best)
            if self._gap(vertex.cost, bound) > _ACCURACY:
                vertex = self._repaired(vertex, inputs)
            return self._solution(program, vertex, bound)

    def reprice(
        self,
        solution: Solution,
        *,
        inputs: Inputs | None = None,
        relax: Mapping[str, np.ndarray] | None = None,
        relax_down: Mapping[str, np.ndarray] | None = None,
        widen_under: float = 0.0,
        margin: float = 0.0,
    ) -> Solution:
        """Solve a linear program near a solution, for its duals. The gap stays the solution's.

        `inputs` replace the solution's inputs of the same names. Integers keep their values, but
        for those in `relax`, which may take any value within their bounds, and in `relax_down`,
        which may only fall. Both map a decision's name to a mask over its leading indices. A lazy
        row that is violated by less than `widen_under` is widened by its violation plus `margin`.
        """
        program, matrices = self._pricing, self._matrices
        if self._pricing_is_stale:
            program.restart({})
            self._pricing_is_stale = False
        self._effort.reset()
        program.watch({name: rows.keys.tolist() for name, rows in solution.lazy.items()})
        program.set_inputs({**solution.point.inputs, **(inputs or {})})
        slivers = {}
        for name, rows in solution.lazy.items():
            small = (rows.excess > _VIOLATED) & (rows.excess < widen_under)
            slivers[name] = rows.keys[small], rows.excess[small] + margin
        program.widen(slivers)
        upper = solution.point.z[: matrices.n_decisions].round()
        lower = upper.copy()
        lower[matrices.chosen(relax_down or {})] = -inf
        free = matrices.chosen(relax or {})
        lower[free], upper[free] = -inf, inf
        integers = self._branches.integers
        vertex = program.optimum((integers, lower[integers], upper[integers]))
        objective, seconds = vertex.cost + program.constant_cost, self._effort.solver_seconds
        return Solution(vertex.point, *program.prices(vertex), objective, solution.gap, seconds)

    def write(self, path: Path) -> None:
        slacks = [f"lazy_slack({k})" for k in range(2 * self._whole.n_lazy)]
        self._whole.backend.write(self._problem(), self._matrices.column_names() + slacks, path)

    def _gap(self, cost: float, bound: float) -> float:
        if cost == inf:
            return inf
        return max(cost - bound, 0.0) / max(abs(cost + self._whole.constant_cost), 1e-9)

    def _solution(self, program: Program, vertex: Vertex, bound: float) -> Solution:
        objective, gap = vertex.cost + program.constant_cost, self._gap(vertex.cost, bound)
        seconds = self._effort.solver_seconds
        return Solution(vertex.point, *program.prices(vertex), objective, gap, seconds)

    def _search(self, gap: float, progress: Callable[[float], None] | None) -> tuple[Vertex, float]:
        constant = self._whole.constant_cost

        def tolerance(cost: float) -> float:
            # Cost that the inputs alone decide must not widen the gap.
            return 0.9999 * gap * min(abs(cost), abs(cost + constant)) + 1e-6

        def report(cost: float, bound: float) -> None:
            if progress:
                cost = min(cost, tree.best.cost if tree.best else inf)
                progress(self._gap(cost, max(bound, tree.bound)))

        unbounded = np.full(len(self._branches.weight), inf)
        box = Box(-unbounded, unbounded)
        tree = Tree(self._branches, box, tolerance, report if progress else None)
        whole = Whole(self._whole, self._branches)
        try:
            if self._maker is not None:
                # Under a hard requirement a period may have no dispatch, and so no cut.
                with suppress(Infeasible):
                    parts = (self._whole, self._maker, self._period, self._branches, box)
                    master = open_master(
                        *parts, max(gap / 20, _ACCURACY), self._new_backend, self._effort
                    )
                    tree.search(master, _MASTER_SOLVES, 0)
                self._whole.watch(self._maker.program.lazy_keys(binding=False))
            if not self._own_search:
                tree.root = whole.root()
                tree.bound = tree.root.cost
            elif tree.bound < tree.cutoff and not tree.solves > _MASTER_SOLVES:
                polish = min(_POLISH_COLUMNS // self._matrices.n_decisions, 200)
                tree.search(whole, tree.solves + _WHOLE_SOLVES, polish)
            if tree.bound < tree.cutoff:
                self._hand_over(tree, whole, MipLimits(tolerance(tree.bound), progress=report))
        except LimitReached:
            self._fall_back(tree, whole)
            if tree.best is None:
                raise
        assert tree.best is not None
        return tree.best, tree.bound

    def _hand_over(self, tree: Tree, whole: Whole, limits: MipLimits) -> None:
        """The solver's own search, repeated while its solutions violate further lazy rows."""
        program, rows = self._whole, -1
        while tree.best is None or (tree.bound < tree.cutoff and program.n_lazy > rows):
            start = tree.best and whole.evaluate(tree.best.point.z).x
            rows = program.n_lazy
            found = self._effort.solve_mip(program.backend, self._problem(), limits, start)
            if found.bound == inf:
                raise Infeasible
            tree.bound = max(tree.bound, found.bound)
            if found.x is not None:
                with self._effort.unlimited():
                    tree.offer(whole.evaluate(found.x))

    def _fall_back(self, tree: Tree, whole: Whole) -> None:
        """At a limit: schedules that need no search, and a bound that needs no solve."""
        with self._effort.unlimited():
            if tree.root is not None:
                with suppress(Infeasible):
                    tree.offer(whole.evaluate(self._schedules.covering(tree.root.x)))
            if tree.best is None:
                with suppress(Infeasible):
                    tree.offer(whole.evaluate(self._schedules.standing()))
        if tree.bound == -inf:
            cost, priced = self._whole.cost, self._whole.cost != 0
            best_case = np.where(
                cost > 0, self._whole.bounds.lower, implied_upper_bounds(self._whole)
            )
            tree.bound = float(cost[priced] @ best_case[priced])

    def _repaired(self, vertex: Vertex, inputs: Inputs) -> Vertex:
        program = self._priced_on
        if not penalties_by_step(program, vertex).any():
            return vertex
        if program is self._whole:
            self._dispatch.restart(program.lazy_keys(binding=False))
            self._dispatch.set_inputs(inputs)
        *_, best = vertex, *Repair(self._dispatch, self._schedules).improvements(vertex)
        return vertex if best is vertex and program is self._whole else self._priced(best)

    def _priced(self, best: Vertex) -> Vertex:
        if self._maker is not None:
            return self._maker.solve_at(best.point.z)
        return Whole(self._whole, self._branches).evaluate(best.point.z)

    def _problem(self) -> Problem:
        """The MIP with the lazy rows found so far."""
        program = self._whole
        integer = np.zeros(len(program.cost), dtype=bool)
        integer[self._branches.integers] = True
        return Problem(program.cost, program.matrix, program.bounds, integer)
