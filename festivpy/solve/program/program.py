"""A compiled model as a linear program that stays alive: new inputs in, arrays out."""

from collections.abc import Mapping, Sequence
from math import inf
from typing import NamedTuple

import numpy as np
from scipy import sparse

from festivpy.errors import SolveError
from festivpy.solve.backend import Backend, Bounds, Problem
from festivpy.solve.compiler import Matrices
from festivpy.solve.lazy import Key, LazyFamily, LazyResult, Pool, VaryingRows
from festivpy.solve.point import Inputs, Point
from festivpy.solve.program.effort import Effort
from festivpy.solve.program.forcing import ForcingRows
from festivpy.solve.program.singletons import Singletons

Watched = Mapping[str, Sequence[Sequence[int]]]


class Vertex(NamedTuple):
    point: Point
    x: np.ndarray  # the program's columns, then two slacks per lazy row
    cost: float  # without `Program.constant_cost`


class Program:
    """Over the decisions that are not `given`; those that are act as further inputs.

    Its rows are the model's, then `extra` ones with no bounds of their own, then the lazy ones.
    """

    def __init__(
        self,
        matrices: Matrices,
        backend: Backend,
        lazy: Sequence[LazyFamily],
        effort: Effort,
        given: np.ndarray,
        extra: sparse.csr_array | None = None,
    ) -> None:
        self.matrices, self.backend = matrices, backend
        self._families, self._effort = lazy, effort
        self.columns, self.given = np.flatnonzero(~given), np.flatnonzero(given)
        own = sparse.csr_array(matrices.rows[:, self.columns])
        entries = np.diff(own.indptr)
        as_bound = entries == 1
        as_row = (entries > 1) | (np.diff(matrices.rows[:, self.given].indptr) + entries == 0)
        # With columns given, every row's dual is wanted, and a bound would take its place.
        may_force = as_row & np.isfinite(matrices.row_upper) & (not given.any())
        for family in matrices.priced.values():
            as_bound[family.positions], as_row[family.positions] = False, True
            may_force[family.positions] = False
        self._forcing = ForcingRows(own, may_force)
        self.singletons = Singletons(own, np.flatnonzero(as_bound))
        self.rows = np.flatnonzero(as_row)
        self._n_extra = 0 if extra is None else extra.shape[0]
        parts = [own[self.rows]] + ([] if extra is None else [extra])
        self._base = sparse.vstack(parts, format="csr")
        self._known = np.r_[self.given, matrices.n_decisions : matrices.rows.shape[1]]
        self._on_known = sparse.csr_array(matrices.rows[:, self._known])
        self._on_given = sparse.csr_array(matrices.rows[:, self.given].T)
        self.restart({})

    def restart(self, watched: Watched) -> None:
        """Forget every earlier solve, and begin with these lazy rows."""
        self.model_cost = self.matrices.cost  # over z, with the varying costs
        self.matrix, self.cost = self._base, self.model_cost[self.columns]
        self.lazy_penalty = np.zeros(0)
        self._bounds: Bounds | None = None
        self.lazy_rows = sparse.csr_array((0, self.matrices.rows.shape[1]))  # over z
        self._pools = [Pool(family) for family in self._families]
        self._loaded = False
        for pool in self._pools:
            if isinstance(pool.family, VaryingRows):
                self._add(pool, pool.family.keys)
        self.watch(watched)

    def watch(self, watched: Watched) -> None:
        for pool in self._pools:
            keys = map(tuple, watched.get(pool.family.name, ()))
            if absent := [key for key in keys if key not in pool.present]:
                self._add(pool, absent)

    def lazy_keys(self, binding: bool) -> dict[str, list[Key]]:
        """All the lazy rows, or those that have had a price since the last restart."""
        return {p.family.name: sorted(p.has_bound if binding else p.present) for p in self._pools}

    @property
    def n_lazy(self) -> int:
        return self.lazy_rows.shape[0]

    def set_inputs(self, inputs: Inputs) -> None:
        matrices = self.matrices
        self.inputs, self._z = inputs, np.zeros(matrices.rows.shape[1])
        for name, family in matrices.inputs.items():
            self._z[family.positions] = inputs[name][family.keys]
        lower, upper = matrices.lower.copy(), matrices.upper.copy()
        for name, (at_least, at_most) in matrices.input_bounds.items():
            family = matrices.variables[name]
            at = family.positions
            if at_least and len(at):
                lower[at] = np.maximum(lower[at], inputs[at_least][family.keys])
            if at_most and len(at):
                upper[at] = np.minimum(upper[at], inputs[at_most][family.keys])
        if np.isnan(self._z).any() or np.isnan(lower).any() or np.isnan(upper).any():
            names = [name for name, values in inputs.items() if np.isnan(values).any()]
            raise SolveError(f"the model was given values that are not numbers: {', '.join(names)}")
        if matrices.varying_costs:
            self._set_costs(inputs)
        for pool in self._pools:
            if isinstance(pool.family, VaryingRows):
                self._set_rows(pool, pool.family.matrix(inputs))
        self._room: np.ndarray | None = None
        self._column_bounds = lower[self.columns], upper[self.columns]
        self.constant_cost = float(self.model_cost @ self._z) + matrices.cost_offset
        self._lazy_limits: tuple[np.ndarray, np.ndarray] | None = None
        self.set_given(np.zeros(len(self.given)))

    def _set_costs(self, inputs: Inputs) -> None:
        self.model_cost = self.matrices.cost.copy()
        for decision, name in self.matrices.varying_costs:
            if decision in self.matrices.outputs:
                self.model_cost += inputs[name].ravel() @ self.matrices.outputs[decision][0]
            elif len((family := self.matrices.variables[decision]).positions):
                self.model_cost[family.positions] += inputs[name][family.keys]
            if not np.isfinite(self.model_cost).all():
                raise SolveError(f"the model was given costs that are not finite: {name}")
        self.cost = np.concatenate([self.model_cost[self.columns], self.cost[len(self.columns) :]])
        if self._loaded:
            self.backend.set_cost(self.cost)

    def _set_rows(self, pool: Pool, rows: sparse.csr_array) -> None:
        """Change a family's coefficients in place, which keeps the solver's basis."""
        if rows is pool.matrix:
            return
        pool.matrix, first, end = rows, pool.places[0], pool.places[-1] + 1
        self.lazy_rows = _with_rows(self.lazy_rows, first, rows)
        at, own = self._base.shape[0], rows[:, self.columns]
        old = self.matrix[at + first : at + end]
        new = sparse.hstack([own, old[:, len(self.columns) :]], format="csr")
        self.matrix = _with_rows(self.matrix, at + first, new)
        if self._loaded:
            row, column = (new != old).nonzero()
            self.backend.set_entries(at + first + row, column, new.toarray()[row, column])

    def widen(self, extra: Mapping[str, tuple[np.ndarray, np.ndarray]]) -> None:
        """Until the next inputs, move both bounds of some lazy rows out: (keys, by how much)."""
        self._room = np.zeros(self.n_lazy)
        for pool in self._pools:
            place = dict(zip(map(tuple, pool.keys.tolist()), pool.places, strict=True))
            for key, amount in zip(*extra.get(pool.family.name, ((), ())), strict=True):
                self._room[place[tuple(key)]] = amount
        self._bounds = self._lazy_limits = None

    def set_given(self, values: np.ndarray) -> None:
        self._z[self.given] = values
        self._given_cost = float(self.model_cost[self.given] @ values)
        shift = self._on_known @ self._z[self._known]
        row_lower, row_upper = self.matrices.row_lower - shift, self.matrices.row_upper - shift
        self._limits = self.singletons.limits(row_lower, row_upper)
        lower, upper = self.singletons.tighten(*self._column_bounds, self._limits)
        upper = self._forcing.tighten(lower, upper, row_upper)
        self._own_bounds = Bounds(lower, upper, row_lower[self.rows], row_upper[self.rows])
        self._bounds = None

    @property
    def bounds(self) -> Bounds:
        if self._lazy_limits is None:
            self._lazy_limits = lower, upper = np.empty(self.n_lazy), np.empty(self.n_lazy)
            for pool in self._pools:
                if pool.present:
                    limits = pool.family.bounds(pool.keys, self.inputs)
                    lower[pool.places], upper[pool.places] = limits
            if self._room is not None:
                lower[: len(self._room)] -= self._room
                upper[: len(self._room)] += self._room
        if self._bounds is None:
            (lower, upper), shift = self._lazy_limits, self.lazy_rows @ self._z
            slacks, free = np.zeros(2 * self.n_lazy), np.full(self._n_extra, inf)
            rows = np.concatenate([-free, lower - shift]), np.concatenate([free, upper - shift])
            self._bounds = self._own_bounds.extended(slacks, slacks + inf, *rows)
        return self._bounds

    def problem(self) -> Problem:
        """The MIP, with the lazy rows found so far."""
        integer = np.zeros(len(self.cost), dtype=bool)
        integer[: len(self.columns)] = self.matrices.integer[self.columns]
        return Problem(self.cost, self.matrix, self.bounds, integer)

    def solve(self, bounds: Bounds, cutoff: float = inf) -> Vertex:
        """With the lazy rows found so far."""
        if not self._loaded:
            self.backend.load(self.cost, self.matrix)
            self._loaded = True
        return self.vertex(self._effort.solve(self.backend, bounds, cutoff))

    def vertex(self, x: np.ndarray) -> Vertex:
        z = self._z.copy()
        z[self.columns] = x[: len(self.columns)]
        cost = float(self.cost @ x) + self._given_cost
        return Vertex(Point(self.matrices, self.inputs, z), x, cost)

    def screen(self, vertex: Vertex) -> bool:
        """Add lazy rows that the vertex violates. False if it violates none."""
        rows_before = self.n_lazy
        for pool in self._pools:
            if keys := pool.family.violated(vertex.point, pool.present):
                self._add(pool, keys)
        return self.n_lazy > rows_before

    def optimum(self, fixed: tuple[np.ndarray, ...] | None = None) -> Vertex:
        """Under every lazy row, present or not, with some columns held as in `Bounds.within`."""
        while True:
            vertex = self.solve(self.bounds if fixed is None else self.bounds.within(*fixed))
            if not self.screen(vertex):
                return vertex

    def singleton_duals(self, duals: np.ndarray) -> np.ndarray:
        reduced = (self.cost - duals @ self.matrix)[: len(self.columns)]
        reduced[abs(reduced) < 1e-9] = 0.0
        return self.singletons.duals(reduced, *self._own_bounds[:2], self._limits)

    def slopes(self) -> np.ndarray:
        """Of the last solve's cost, in the given columns."""
        duals, by_row = self.backend.duals(), np.zeros(len(self.matrices.row_lower))
        by_row[self.rows] = duals[: len(self.rows)]
        by_row[self.singletons.rows] = self.singleton_duals(duals)
        of_lazy = (duals[self._base.shape[0] :] @ self.lazy_rows)[self.given]
        return self.model_cost[self.given] - self._on_given @ by_row - of_lazy

    def prices(self, vertex: Vertex) -> tuple[dict[str, np.ndarray], dict[str, LazyResult]]:
        """The duals of the priced and the lazy rows, for the vertex of the last solve."""
        duals = self.backend.duals()
        by_row = np.zeros(len(self.matrices.row_lower))
        by_row[self.rows] = duals[: len(self.rows)]
        priced = {name: family.scatter(by_row) for name, family in self.matrices.priced.items()}
        excess = vertex.x[len(self.columns) :].reshape(-1, 2).sum(axis=1)
        lazy = {}
        for pool in self._pools:
            own = duals[self._base.shape[0] + pool.places]
            pool.has_bound.update(map(tuple, pool.keys[own != 0].tolist()))
            lazy[pool.family.name] = LazyResult(pool.keys, own, excess[pool.places])
        return priced, lazy

    def _add(self, pool: Pool, keys: list[Key]) -> None:
        count, earlier = len(keys), self.n_lazy
        new = pool.add(keys, earlier)
        cost = np.repeat(new.penalty, 2)
        shape = (self.matrix.shape[0], 2 * count)
        columns = sparse.csc_array(shape)
        if new.charged_to is not None:
            rows = np.repeat(np.searchsorted(self.rows, new.charged_to), 2)
            columns = sparse.csc_array((cost, (rows, np.arange(2 * count))), shape=shape)
            cost = np.zeros(2 * count)
        slack_columns = 2 * earlier + np.arange(2 * count)
        slacks = sparse.csr_array(
            (np.tile([1.0, -1.0], count), slack_columns, 2 * np.arange(count + 1))
        )
        rows = sparse.hstack([new.matrix[:, self.columns], slacks], format="csr")
        if self._loaded:
            self.backend.extend(cost, columns, rows)
        widened = sparse.hstack([self.matrix, columns.tocsr()], format="csr")
        self.matrix = sparse.vstack([widened, rows], format="csr")
        self.cost = np.concatenate([self.cost, cost])
        self.lazy_penalty = np.concatenate([self.lazy_penalty, new.penalty])
        self.lazy_rows = sparse.vstack([self.lazy_rows, new.matrix], format="csr")
        self._bounds = self._lazy_limits = None


def _with_rows(matrix: sparse.csr_array, first: int, rows: sparse.csr_array) -> sparse.csr_array:
    return sparse.vstack([matrix[:first], rows, matrix[first + rows.shape[0] :]], format="csr")
