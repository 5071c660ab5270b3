"""Solve a compiled model to a proven gap, again and again."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from math import inf
from pathlib import Path

import numpy as np

from festivpy.solve.backend import Infeasible, OutOfTime, Problem, create_backend
from festivpy.solve.compiler import Matrices
from festivpy.solve.cuts import CutMaker, local_periods
from festivpy.solve.decomposition import open_master
from festivpy.solve.lazy import Key, LazyFamily, LazyResult
from festivpy.solve.point import Inputs, Point
from festivpy.solve.program import Program, Vertex, Watched
from festivpy.solve.relaxation import Box, Branches, Whole
from festivpy.solve.stopwatch import Stopwatch
from festivpy.solve.tree import Tree

_DECOMPOSE_COLUMNS = 20_000  # a smaller model is quick enough whole
# Over more periods than this, a small model has many separate gaps, which cuts close and
# branching does not.
_MOST_PERIODS = 60
_LINKED_SHARE = 0.2  # with more of the continuous columns linking periods, the master is no gain
_MASTER_SOLVES, _WHOLE_SOLVES = 20_000, 600  # after these, the solver's own MIP search takes over
_ACCURACY = 1e-7  # of the cuts, at best
_POLISH_COLUMNS = 400_000  # nodes times columns spent on a solution that is already within the gap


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
        self._matrices, self._watch = matrices, Stopwatch()
        self._new_backend = partial(create_backend, backend)
        self._branches = Branches(matrices)
        nothing = np.zeros(matrices.n_decisions, dtype=bool)
        self._whole = Program(
            matrices, self._new_backend(), lazy, self._watch, nothing, self._branches.sums
        )
        self._programs, self._maker = [self._whole], None
        large = matrices.n_decisions > _DECOMPOSE_COLUMNS and matrices.integer.any()
        long = not large and matrices.period.max(initial=0) >= _MOST_PERIODS
        self._own_search = not (self._whole.backend.branches_well or long)
        if large and self._own_search:
            self._period = local_periods(matrices)
            if (self._period[~matrices.discrete] < 0).mean() < _LINKED_SHARE:
                periods = Program(
                    matrices, self._new_backend(), lazy, self._watch, matrices.discrete
                )
                self._programs.append(periods)
                self._maker = CutMaker(periods, self._period)

    def restart(self, watched: Watched) -> None:
        """Forget every earlier solve, and begin with these lazy rows."""
        self._whole.restart({})
        self._programs[-1].restart(watched)

    def binding_rows(self) -> dict[str, list[Key]]:
        """The lazy rows that have had a price since the last restart."""
        return self._programs[-1].lazy_keys(binding=True)

    def solve(self, inputs: Inputs, gap: float, time_limit_s: float | None) -> Solution:
        for program in self._programs:
            program.set_inputs(inputs)
        program, has_integers = self._whole, len(self._branches.integers) > 0
        self._watch.reset(time_limit_s if has_integers else None)
        if has_integers:
            best, bound = self._search(gap)
            self._watch.deadline = inf  # a solution in hand is always priced
            program, vertex = self._priced(best)
        else:
            vertex = program.optimum()
            bound = vertex.cost
        duals, lazy = program.prices(vertex)
        objective = vertex.cost + program.constant_cost
        proven = max(vertex.cost - bound, 0.0) / max(abs(objective), 1e-9)
        return Solution(vertex.point, duals, lazy, objective, proven, self._watch.solver_seconds)

    def write(self, path: Path) -> None:
        slacks = [f"lazy_slack({k})" for k in range(2 * self._whole.n_lazy)]
        self._whole.backend.write(self._problem(), self._matrices.column_names() + slacks, path)

    def _search(self, gap: float) -> tuple[Vertex, float]:
        constant = self._whole.constant_cost

        def tolerance(cost: float) -> float:
            # Cost that the inputs alone decide must not widen the gap.
            return 0.9999 * gap * min(abs(cost), abs(cost + constant)) + 1e-6

        unbounded = np.full(len(self._branches.weight), inf)
        box = Box(-unbounded, unbounded)
        tree = Tree(self._branches, box, tolerance)
        whole = Whole(self._whole, self._branches)
        with suppress(OutOfTime):
            if self._maker is not None:
                # Under a hard requirement a period may have no dispatch, and so no cut.
                with suppress(Infeasible):
                    parts = (self._whole, self._maker, self._period, self._branches, box)
                    master = open_master(
                        *parts, max(gap / 20, _ACCURACY), self._new_backend, self._watch
                    )
                    tree.search(master, _MASTER_SOLVES, 0)
                self._whole.watch(self._maker.program.lazy_keys(binding=False))
            if not self._own_search:
                tree.bound = self._whole.optimum().cost
            elif tree.bound < tree.cutoff and not tree.solves > _MASTER_SOLVES:
                polish = min(_POLISH_COLUMNS // self._matrices.n_decisions, 200)
                tree.search(whole, tree.solves + _WHOLE_SOLVES, polish)
            if tree.bound < tree.cutoff:
                self._hand_over(tree, whole, tolerance(tree.bound))
        if tree.best is None:
            raise OutOfTime
        return tree.best, tree.bound

    def _hand_over(self, tree: Tree, whole: Whole, tolerance: float) -> None:
        """The solver's own search, repeated while its solutions violate further lazy rows."""
        program, rows = self._whole, -1
        while tree.bound < tree.cutoff and program.n_lazy > rows:
            start = tree.best and whole.evaluate(tree.best.point.z).x
            rows = program.n_lazy
            found = self._watch.solve_mip(program.backend, self._problem(), tolerance, start)
            if found.bound == inf:
                raise Infeasible
            tree.bound = max(tree.bound, found.bound)
            if found.x is not None:
                deadline, self._watch.deadline = self._watch.deadline, inf
                tree.offer(whole.evaluate(found.x))
                self._watch.deadline = deadline

    def _priced(self, best: Vertex) -> tuple[Program, Vertex]:
        if self._maker is not None:
            return self._maker.program, self._maker.solve_at(best.point.z)
        return self._whole, Whole(self._whole, self._branches).evaluate(best.point.z)

    def _problem(self) -> Problem:
        """The MIP with the lazy rows found so far."""
        program = self._whole
        integer = np.zeros(len(program.cost), dtype=bool)
        integer[self._branches.integers] = True
        return Problem(program.cost, program.matrix, program.bounds, integer)
