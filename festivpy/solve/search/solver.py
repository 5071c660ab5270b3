"""Solve a compiled model to a proven gap, again and again."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf
from pathlib import Path

import numpy as np

from festivpy.solve.compiler import Matrices
from festivpy.solve.lazy import Key, LazyFamily, LazyResult
from festivpy.solve.point import Inputs, Point
from festivpy.solve.program.program import Program, Vertex, Watched
from festivpy.solve.search.forms import Forms
from festivpy.solve.search.strategy import Search

_VIOLATED = 1e-7  # a lazy row that passes its bound by less does so within the solver's tolerance
# The default bound on effort (see `Bounds.work`): a few minutes, and more for a very large model.
_MOST_WORK, _MOST_WORK_PER_COLUMN = 3e10, 3e5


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
        self._forms, self._pricing_is_stale = Forms(matrices, backend, lazy), False

    @cached_property
    def _pricing(self) -> Program:
        """Apart from the other forms, so that a pricing run changes no later schedule."""
        return self._forms.program(np.zeros_like(self._forms.matrices.discrete))

    def restart(self, watched: Watched) -> None:
        """Forget every earlier solve, and begin with these lazy rows."""
        self._forms.whole.restart({})
        self._forms.priced.restart(watched)
        self._pricing_is_stale = True

    def binding_rows(self) -> dict[str, list[Key]]:
        """The lazy rows that have had a price since the last restart."""
        return self._forms.priced.lazy_keys(binding=True)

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
        forms = self._forms
        for program in {forms.whole, forms.priced}:
            program.set_inputs(inputs)
        if not len(forms.branches.integers):
            forms.effort.reset()
            return self._solution(forms.whole, forms.whole.optimum(), 0.0)
        most_work = max(_MOST_WORK, _MOST_WORK_PER_COLUMN * forms.size)
        forms.effort.reset(time_limit_s, inf if time_limit_s else most_work)
        search = Search(forms, gap, progress)
        vertex, bound = search.run()
        return self._solution(forms.priced, vertex, search.gap(vertex.cost, bound))

    def redispatch(self, solution: Solution, inputs: Inputs) -> Solution:
        """The same integers and gap, with some inputs replaced. Later solves start from it."""
        forms = self._forms
        forms.effort.reset()
        forms.priced.set_inputs({**solution.point.inputs, **inputs})
        return self._solution(forms.priced, forms.dispatched(solution.point.z), solution.gap)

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
        program, matrices = self._pricing, self._forms.matrices
        if self._pricing_is_stale:
            program.restart({})
            self._pricing_is_stale = False
        self._forms.effort.reset()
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
        integers = self._forms.branches.integers
        vertex = program.optimum((integers, lower[integers], upper[integers]))
        return self._solution(program, vertex, solution.gap)

    def write(self, path: Path) -> None:
        whole = self._forms.whole
        slacks = [f"lazy_slack({k})" for k in range(2 * whole.n_lazy)]
        whole.backend.write(whole.problem(), whole.matrices.column_names() + slacks, path)

    def _solution(self, program: Program, vertex: Vertex, gap: float) -> Solution:
        objective, seconds = vertex.cost + program.constant_cost, self._forms.effort.solver_seconds
        return Solution(vertex.point, *program.prices(vertex), objective, gap, seconds)
