"""The forms in which one model is solved, and which of them suit it."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from festivpy.solve.backend import Backend, create_backend
from festivpy.solve.compiler import Matrices
from festivpy.solve.lazy import LazyFamily
from festivpy.solve.program.effort import Effort
from festivpy.solve.program.program import Program, Vertex
from festivpy.solve.search.benders.cuts import CutMaker, local_periods
from festivpy.solve.search.prices.blocks import Structure, find_structure
from festivpy.solve.search.relaxation import Branches
from festivpy.solve.search.schedules import Schedules

_ON_DEMAND_COLUMNS = 4_000  # with fewer penalised columns than this, leaving them out gains nothing
_SMALL_COLUMNS = 2_000  # HiGHS's own search starts quickly on fewer than this
_DECOMPOSE_COLUMNS = 20_000  # a smaller model is quick enough whole
_LINKED_SHARE = 0.2  # with more of the continuous columns linking periods, a master is no gain
# Over more periods than this, a small model has many separate gaps, which cuts close and
# branching does not.
_MOST_PERIODS = 60
# From this many status binaries on, the simplex method takes minutes over the whole relaxation.
# Prices suit such a model if its blocks are so many that each hardly matters.
_PRICE_STATUSES, _PRICE_BLOCKS = 8_000, 150
_OPEN_SHARE = 0.5  # of those, that a run must leave open; must-run units make a linear program
_MASTER_FACTOR = 3.5  # where periods split off, their master stays quick up to a larger size


class Forms:
    """Those that are seldom needed are built when they first are."""

    def __init__(self, matrices: Matrices, backend: str, lazy: Sequence[LazyFamily]) -> None:
        self.matrices, self._backend, self._lazy = matrices, backend, lazy
        self.effort, self.branches = Effort(), Branches(matrices)
        # Penalised columns, such as shed load, which are zero in nearly every solution.
        self._seldom = np.zeros(matrices.n_decisions, dtype=bool)
        self._seldom[matrices.penalised] = True
        self._seldom &= ~matrices.is_slack & ~matrices.discrete & np.isfinite(matrices.lower)
        self.size = matrices.n_decisions - int(self._seldom.sum())
        self.whole = self.program(np.zeros_like(matrices.discrete), with_sums=True)
        large = self.size > _DECOMPOSE_COLUMNS and bool(matrices.integer.any())
        long = not large and matrices.period.max(initial=0) >= _MOST_PERIODS
        # Branches that shed load would bring in every bus's column, and swamp a small fleet.
        swamped = self._seldom.sum() >= _ON_DEMAND_COLUMNS and self.size < _SMALL_COLUMNS
        self.own_search = not (self.whole.backend.branches_well or long or swamped)
        self.cut_maker: CutMaker | None = None
        self.structure: Structure | None = None
        if large and self.own_search:
            period = local_periods(matrices)
            if (period[~matrices.discrete & ~self._seldom] < 0).mean() < _LINKED_SHARE:
                self.cut_maker = CutMaker(self.dispatch, period)
        if self.own_search and matrices.status.sum() >= self._price_statuses:
            structure = find_structure(self.whole)
            self.structure = structure if structure.n_blocks >= _PRICE_BLOCKS else None
        decomposed = self.cut_maker is not None or self.structure is not None
        self.priced = self.dispatch if decomposed else self.whole  # gives the solution's duals

    @property
    def _price_statuses(self) -> float:
        return _PRICE_STATUSES * (1 if self.cut_maker is None else _MASTER_FACTOR)

    def splits(self) -> tuple[Structure | None, CutMaker | None]:
        """The ways to split the model that suit the statuses which the inputs leave open."""
        bounds, status = self.whole.bounds, np.flatnonzero(self.matrices.status)
        n_open = int((bounds.lower[status] < bounds.upper[status]).sum())
        is_large = n_open >= _OPEN_SHARE * self._price_statuses
        return self.structure if is_large else None, self.cut_maker if n_open else None

    @cached_property
    def dispatch(self) -> Program:
        """The model with its discrete columns given."""
        return self.program(self.matrices.discrete)

    @cached_property
    def schedules(self) -> Schedules:
        return Schedules(self.whole, self.new_schedule_backend, self.effort)

    def dispatched(self, x: np.ndarray) -> Vertex:
        """The best solution with the integers as in `x`, solved on `priced`."""
        integers = self.branches.integers
        if self.priced is self.whole:
            return self.whole.optimum((integers, x[integers].round()))
        x = x.copy()
        x[integers] = x[integers].round()
        self.dispatch.set_given(x[self.dispatch.given])
        return self.dispatch.optimum()

    def program(self, given: np.ndarray, with_sums: bool = False) -> Program:
        backend = self.new_backend(np.flatnonzero(~given))
        sums = self.branches.sums if with_sums else None
        return Program(self.matrices, backend, self._lazy, self.effort, given, sums)

    def new_backend(self, columns: np.ndarray | None = None, primal: bool = False) -> Backend:
        """For a program that begins with these of the model's columns."""
        optional = None
        if columns is not None and self._seldom.sum() >= _ON_DEMAND_COLUMNS:
            optional = self._seldom[columns[columns < len(self._seldom)]]
        return create_backend(self._backend, optional, primal)

    def new_schedule_backend(self) -> Backend:
        """For a program over the discrete columns, which HiGHS presolves slower than it solves."""
        return create_backend(self._backend, presolve=False)
