"""A compiled model on a solver that stays alive: new inputs in, arrays out."""

from collections.abc import Mapping, Sequence
from math import inf
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

import numpy as np
from scipy import sparse

from festivpy.solve.backend import Backend, Bounds, Infeasible, MipResult, OutOfTime, Problem
from festivpy.solve.compiler import Matrices
from festivpy.solve.lazy import Key, LazyFamily, LazyResult, Pool
from festivpy.solve.point import Inputs, Point

_CROSSING = 1e-6  # bounds that cross by less than this differ only by rounding

Watched = Mapping[str, Sequence[Sequence[int]]]


class Vertex(NamedTuple):
    """An optimum of the linear program that satisfies every lazy row, present or not."""

    point: Point
    x: np.ndarray  # the decisions, then two slacks per lazy row
    cost: float  # without `Program.constant_cost`


class Program:
    def __init__(self, matrices: Matrices, backend: Backend, lazy: Sequence[LazyFamily]) -> None:
        self.matrices = matrices
        self.integers = np.flatnonzero(matrices.integer)
        self.solver_seconds = 0.0
        self._backend, self._families = backend, lazy
        n = self._n = matrices.n_decisions
        on_decisions = sparse.csr_array(matrices.rows[:, :n])
        self._on_inputs = sparse.csr_array(matrices.rows[:, n:])
        single = np.diff(on_decisions.indptr) == 1
        for family in matrices.priced.values():
            single[family.positions] = False
        self._kept, self._single = np.flatnonzero(~single), np.flatnonzero(single)
        self._base = sparse.csr_array(on_decisions[self._kept])
        self._single_column = on_decisions.indices[on_decisions.indptr[self._single]]
        self._single_factor = on_decisions.data[on_decisions.indptr[self._single]]
        self.restart({})

    def restart(self, watched: Watched) -> None:
        """Forget every earlier solve, and begin with these lazy rows."""
        self._matrix, self._cost = self._base, self.matrices.cost[: self._n]
        self._lazy_on_inputs = sparse.csr_array((0, self._on_inputs.shape[1]))
        self._pools = [Pool(family) for family in self._families]
        self._backend.load(self._cost, self._matrix)
        for pool in self._pools:
            if keys := watched.get(pool.family.name):
                self._add(pool, [tuple(key) for key in keys])

    def binding_rows(self) -> dict[str, list[Key]]:
        """The lazy rows that have had a price since the last restart."""
        return {pool.family.name: sorted(pool.has_bound) for pool in self._pools}

    @property
    def n_lazy(self) -> int:
        return self._lazy_on_inputs.shape[0]

    def set_inputs(self, inputs: Inputs) -> None:
        matrices, n = self.matrices, self._n
        theta = np.empty(self._on_inputs.shape[1])
        for name, family in matrices.inputs.items():
            theta[family.positions - n] = inputs[name][family.keys]
        lower, upper = matrices.lower.copy(), matrices.upper.copy()
        for name, (at_least, at_most) in matrices.input_bounds.items():
            family = matrices.variables[name]
            at = family.positions
            if at_least and len(at):
                lower[at] = np.maximum(lower[at], inputs[at_least][family.keys])
            if at_most and len(at):
                upper[at] = np.minimum(upper[at], inputs[at_most][family.keys])
        shift = self._on_inputs @ theta
        row_lower, row_upper = matrices.row_lower - shift, matrices.row_upper - shift
        one = row_lower[self._single] / self._single_factor
        other = row_upper[self._single] / self._single_factor
        np.maximum.at(lower, self._single_column, np.minimum(one, other))
        np.minimum.at(upper, self._single_column, np.maximum(one, other))
        lower = np.where(lower - upper < _CROSSING, np.minimum(lower, upper), lower)
        self._inputs, self._theta = inputs, theta
        self._own_bounds = Bounds(lower, upper, row_lower[self._kept], row_upper[self._kept])
        self._bounds: Bounds | None = None
        self.constant_cost = float(matrices.cost[n:] @ theta) + matrices.cost_offset

    @property
    def bounds(self) -> Bounds:
        if self._bounds is None:
            lazy_lower, lazy_upper = np.empty(self.n_lazy), np.empty(self.n_lazy)
            for pool in self._pools:
                if pool.present:
                    limits = pool.family.bounds(pool.keys, self._inputs)
                    lazy_lower[pool.places], lazy_upper[pool.places] = limits
            shift = self._lazy_on_inputs @ self._theta
            slacks = np.zeros(2 * self.n_lazy)
            added = (slacks, slacks + inf, lazy_lower - shift, lazy_upper - shift)
            self._bounds = Bounds(*map(np.concatenate, zip(self._own_bounds, added, strict=True)))
        return self._bounds

    def solve_linear(
        self, fixed: tuple[np.ndarray, np.ndarray] | None = None, deadline: float = inf
    ) -> Vertex:
        """Relax the integers, except those `fixed` as (columns, values)."""
        while True:
            bounds = self.bounds if fixed is None else _with_fixed(self.bounds, *fixed)
            if (bounds.lower > bounds.upper).any():
                raise Infeasible
            began = perf_counter()
            if began >= deadline:
                raise OutOfTime
            try:
                x = self._backend.solve(bounds, deadline - began)
            finally:
                self.solver_seconds += perf_counter() - began
            point = Point(self.matrices, self._inputs, np.concatenate([x[: self._n], self._theta]))
            rows_before = self.n_lazy
            for pool in self._pools:
                if keys := pool.family.violated(point, pool.present):
                    self._add(pool, keys)
            if self.n_lazy == rows_before:
                return Vertex(point, x, float(self._cost @ x))

    def problem(self) -> Problem:
        """The MIP with the lazy rows found so far."""
        integer = np.zeros(len(self._cost), dtype=bool)
        integer[self.integers] = True
        return Problem(self._cost, self._matrix, self.bounds, integer)

    def solve_mip(
        self, problem: Problem, gap: float, deadline: float, start: np.ndarray | None, nodes: int
    ) -> MipResult:
        began = perf_counter()
        if began >= deadline:
            return MipResult(None, -inf)
        result = self._backend.solve_mip(problem, gap, deadline - began, start, nodes)
        self.solver_seconds += perf_counter() - began
        return result

    def row_duals(self) -> np.ndarray:
        return self._backend.duals()

    def prices(self, vertex: Vertex) -> tuple[dict[str, np.ndarray], dict[str, LazyResult]]:
        """The duals of the priced and the lazy rows, for the vertex of the last solve."""
        duals = self._backend.duals()
        by_row = np.zeros(len(self.matrices.row_lower))
        by_row[self._kept] = duals[: len(self._kept)]
        priced = {name: family.scatter(by_row) for name, family in self.matrices.priced.items()}
        excess = vertex.x[self._n :].reshape(-1, 2).sum(axis=1)
        lazy = {}
        for pool in self._pools:
            own = duals[len(self._kept) + pool.places]
            pool.has_bound.update(map(tuple, pool.keys[own != 0].tolist()))
            lazy[pool.family.name] = LazyResult(pool.keys, own, excess[pool.places])
        return priced, lazy

    def write(self, path: Path) -> None:
        slacks = [f"lazy_slack({k})" for k in range(2 * self.n_lazy)]
        self._backend.write(self.problem(), self.matrices.column_names() + slacks, path)

    def _add(self, pool: Pool, keys: list[Key]) -> None:
        count, earlier = len(keys), self.n_lazy
        new = pool.add(keys, earlier)
        cost = np.repeat(new.penalty, 2)
        shape = (self._matrix.shape[0], 2 * count)
        columns = sparse.csc_array(shape)
        if new.charged_to is not None:
            rows = np.repeat(np.searchsorted(self._kept, new.charged_to), 2)
            columns = sparse.csc_array((cost, (rows, np.arange(2 * count))), shape=shape)
            cost = np.zeros(2 * count)
        slack_columns = 2 * earlier + np.arange(2 * count)
        slacks = sparse.csr_array(
            (np.tile([1.0, -1.0], count), slack_columns, 2 * np.arange(count + 1))
        )
        rows = sparse.hstack([new.matrix[:, : self._n], slacks], format="csr")
        self._backend.extend(cost, columns, rows)
        widened = sparse.hstack([self._matrix, columns.tocsr()], format="csr")
        self._matrix = sparse.vstack([widened, rows], format="csr")
        self._cost = np.concatenate([self._cost, cost])
        self._lazy_on_inputs = sparse.vstack(
            [self._lazy_on_inputs, new.matrix[:, self._n :]], format="csr"
        )
        self._bounds = None


def _with_fixed(bounds: Bounds, columns: np.ndarray, values: np.ndarray) -> Bounds:
    lower, upper = bounds.lower.copy(), bounds.upper.copy()
    lower[columns] = np.maximum(lower[columns], values)
    upper[columns] = np.minimum(upper[columns], values)
    return bounds._replace(lower=lower, upper=upper)
