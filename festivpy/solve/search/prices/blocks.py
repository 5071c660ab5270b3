"""The parts of a model that meet only in its priced rows, such as the units of a fleet."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from festivpy.solve.backend import Backend, Bounds
from festivpy.solve.program.effort import Effort
from festivpy.solve.program.program import Program
from festivpy.solve.program.reduction import Reduction

_LONG_ROW = 300  # entries; no single unit's row has as many, so such a row links blocks
_BATCH_COLUMNS = 2_000  # blocks share a solver up to this size, at which a call's overhead is small


class Structure(NamedTuple):
    linking: np.ndarray  # mask of the program's own rows
    block: np.ndarray  # of each decision, or -1 for one that is tied to no integer

    @property
    def n_blocks(self) -> int:
        return int(self.block.max()) + 1


def find_structure(whole: Program) -> Structure:
    matrices = whole.matrices
    rows = whole.matrix[: len(whole.rows)][:, : matrices.n_decisions]
    priced = [j for family in matrices.priced.values() for j in family.positions]
    linking = np.isin(whole.rows, priced) | (np.diff(rows.indptr) > _LONG_ROW)
    own = rows[~linking]
    graph = sparse.block_array([[None, own.T], [own, None]], format="csr")
    label = connected_components(graph, directed=False)[1][: matrices.n_decisions]
    labels = np.unique(label[matrices.integer])
    return Structure(linking, np.where(np.isin(label, labels), np.searchsorted(labels, label), -1))


class _Batch(NamedTuple):
    backend: Backend
    columns: np.ndarray
    bounds: Bounds


class Blocks:
    """Each block's cheapest schedule, at any costs. Vectors are over the blocks' `columns`."""

    def __init__(
        self,
        whole: Program,
        structure: Structure,
        new_backend: Callable[[], Backend],
        effort: Effort,
    ) -> None:
        self._effort, self.count = effort, structure.n_blocks
        order = np.argsort(structure.block, kind="stable")
        self.columns = order[structure.block[order] >= 0]
        self.block, self.integer = (
            structure.block[self.columns],
            whole.matrices.integer[self.columns],
        )
        self.starts = np.searchsorted(self.block, np.arange(self.count + 1))
        rows = sparse.csr_array(whole.matrix[: len(whole.rows)][:, self.columns])
        self.rows = np.flatnonzero(~structure.linking & (np.diff(rows.indptr) > 0))
        bounds = whole.bounds.of_rows(self.rows).of_columns(self.columns)
        none = np.zeros(len(self.rows), dtype=bool)
        reduced = Reduction(rows[self.rows], bounds, np.flatnonzero(self.integer), none)
        self._fixed, matrix = reduced.fixed, reduced.matrix
        batch = self.starts[self.block[reduced.columns]] // _BATCH_COLUMNS
        # A row that has lost all its columns is violated, and any batch may say so.
        row_batch = np.append(batch[matrix.indices], batch[0])[matrix.indptr[:-1]]
        self._batches = []
        for number in np.unique(batch):
            columns, own = np.flatnonzero(batch == number), np.flatnonzero(row_batch == number)
            backend, bounds = new_backend(), reduced.bounds.of_rows(own).of_columns(columns)
            backend.load(np.zeros(len(columns)), matrix[own][:, columns[0] : columns[-1] + 1])
            self._batches.append(_Batch(backend, reduced.columns[columns], bounds))

    def cheapest(self, cost: np.ndarray) -> np.ndarray:
        x = self._fixed.copy()
        for backend, columns, bounds in self._batches:
            backend.set_cost(cost[columns])
            x[columns] = self._effort.solve(backend, bounds)
        return x

    def totals(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, self.starts[:-1])
