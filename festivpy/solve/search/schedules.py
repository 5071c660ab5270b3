"""Whole schedules close to a wish, from the rows that hold only discrete columns.

Those rows (status logic, minimum times) have whole vertices, or nearly so, and they seldom link one
group to another. So one small linear program gives every group its own schedule at once.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from festivpy.solve.backend import Backend, Bounds, Infeasible, MipLimits, Problem
from festivpy.solve.program.effort import Effort
from festivpy.solve.program.program import Program
from festivpy.solve.search.branching import INTEGRAL

_FEASIBLE = 1e-6


class Schedules:
    """Vectors are over `columns`, the model's discrete ones."""

    def __init__(self, whole: Program, new_backend: Callable[[], Backend], effort: Effort) -> None:
        matrices, self._whole, self._effort = whole.matrices, whole, effort
        self.columns = np.flatnonzero(matrices.discrete)
        self.integer, self.is_status = matrices.integer[self.columns], matrices.status[self.columns]
        rows = sparse.csr_array(matrices.rows[whole.rows][:, : matrices.n_decisions])
        self._rows = np.flatnonzero(abs(rows) @ (~matrices.discrete).astype(float) == 0)
        self._matrix = sparse.csr_array(rows[self._rows][:, self.columns])
        self._backend = new_backend()

    @property
    def bounds(self) -> Bounds:
        return self._whole.bounds.of_rows(self._rows).of_columns(self.columns)

    def cheapest(self, cost: np.ndarray, bounds: Bounds) -> np.ndarray:
        """Not always whole."""
        self._backend.load(cost, self._matrix)
        return self._effort.solve(self._backend, bounds)

    def is_allowed(self, x: np.ndarray) -> bool:
        activity, bounds = self._matrix @ x, self.bounds
        excess = np.maximum(bounds.row_lower - activity, activity - bounds.row_upper)
        return self._is_whole(x) and excess.max(initial=0.0) <= _FEASIBLE

    def standing(self) -> np.ndarray:
        """The schedule with the fewest starts and stops, as the model's decisions."""
        counted = self.integer & ~self.is_status & np.isfinite(self.bounds.lower)
        return self._whole_schedule(counted.astype(float))

    def covering(self, x: np.ndarray) -> np.ndarray:
        """A schedule that is on wherever a relaxed point is partly on, and seldom elsewhere."""
        if self.is_allowed(x[self.columns]):
            return x
        wanted = x[self.columns] > INTEGRAL
        # A missing unit sheds load, while a spare one only costs its upkeep.
        cost = np.where(wanted, -float(self._whole.matrices.step.max() + 2), 1.0)
        return self._whole_schedule(cost * self.is_status)

    def _whole_schedule(self, cost: np.ndarray) -> np.ndarray:
        found: np.ndarray | None = self.cheapest(cost, self.bounds)
        if not self._is_whole(found):
            problem = Problem(cost, self._matrix, self.bounds, self.integer)
            found = self._effort.solve_mip(self._backend, problem, MipLimits(np.inf), None).x
        if found is None:
            raise Infeasible
        integers = np.flatnonzero(self.integer)
        held = self.bounds.within(integers, found[integers].round())
        found = self.cheapest(self._whole.cost[self.columns], held)  # the companions follow
        x = np.zeros(self._whole.matrices.n_decisions)
        x[self.columns] = found
        return x

    def _is_whole(self, x: np.ndarray | None) -> bool:
        return x is not None and bool((abs(x - x.round())[self.integer] <= INTEGRAL).all())
