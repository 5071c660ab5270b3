"""What is left of a linear program once some columns are fixed.

HiGHS presolves only when it starts cold, and a search makes hundreds of warm solves. So the plain
part of presolving is done here, once, and every one of those solves is on the smaller program.
"""

import numpy as np
from scipy import sparse

from festivpy.solve.backend import Bounds
from festivpy.solve.program.singletons import Singletons

_NO_ROOM = 1e-9
_WHOLE = 1e-6
_ROUNDS = 6  # status fixes starts, and starts fix what they allow; longer chains gain little


class Reduction:
    """Rows that are `kept` stay whatever their bounds, and come last."""

    def __init__(
        self, matrix: sparse.csr_array, bounds: Bounds, integers: np.ndarray, kept: np.ndarray
    ) -> None:
        plus, minus = matrix.maximum(0), matrix.minimum(0)
        usable, (lower, upper, row_lower, row_upper) = ~kept, bounds
        pattern = sparse.csr_array(
            (np.ones(matrix.nnz), matrix.indices, matrix.indptr), matrix.shape
        )
        for last in reversed(range(_ROUNDS)):
            free = lower != upper
            single = np.flatnonzero(usable & (pattern @ free == 1))
            shift = matrix[single] @ np.where(free, 0.0, lower)
            entries = sparse.csr_array(matrix[single] @ sparse.diags_array(free.astype(float)))
            entries.eliminate_zeros()
            rows = Singletons(entries, np.arange(len(single)))
            limits = rows.limits(row_lower[single] - shift, row_upper[single] - shift)
            lower, upper = rows.tighten(lower, upper, limits)
            lower[integers] = np.ceil(lower[integers] - _WHOLE)
            upper[integers] = np.floor(upper[integers] + _WHOLE)
            usable[single] = False
            least, most = plus @ lower + minus @ upper, plus @ upper + minus @ lower
            usable &= (least < row_lower - _NO_ROOM) | (most > row_upper + _NO_ROOM)
            if not last or (lower > upper).any():
                break
            # A row that is just met at its least, or at its most, leaves its columns no choice.
            with np.errstate(invalid="ignore"):
                at_least = usable & (abs(least - row_upper) <= _NO_ROOM)
                at_most = usable & (abs(most - row_lower) <= _NO_ROOM)
            down = (at_least @ plus > 0) | (at_most @ minus < 0)
            up = (at_most @ plus > 0) | (at_least @ minus < 0)
            lower, upper = np.where(up & ~down, upper, lower), np.where(down, lower, upper)
            if not (free & (lower == upper)).any():
                break
        free = lower != upper
        free[0] = True  # HiGHS refuses a program without columns
        self.columns, self.fixed = np.flatnonzero(free), np.where(free, 0.0, lower)
        self.rows = np.concatenate([np.flatnonzero(usable), np.flatnonzero(kept)])
        remaining = matrix[self.rows]
        self.matrix, self.shift = sparse.csr_array(remaining[:, free]), remaining @ self.fixed
        sides = row_lower[self.rows] - self.shift, row_upper[self.rows] - self.shift
        self.bounds = Bounds(lower[free], upper[free], *sides)
        self._first_kept = int(usable.sum())
        self._free_integers = np.flatnonzero(free[integers])
        self._integer_places = np.searchsorted(self.columns, integers[self._free_integers])
        self._n_integers = len(integers)

    def limited(self, bounds: Bounds, lower: np.ndarray, upper: np.ndarray) -> Bounds:
        """Reduced bounds within limits on the integers, followed by limits on the kept rows."""
        free, n, first = self._free_integers, self._n_integers, self._first_kept
        bounds = bounds.within(self._integer_places, lower[free], upper[free])
        return bounds.with_rows(
            first, lower[n:] - self.shift[first:], upper[n:] - self.shift[first:]
        )

    def expanded(self, reduced: np.ndarray) -> np.ndarray:
        x = self.fixed.copy()
        x[self.columns] = reduced
        return x
