"""Rows with one entry, which a solver handles far better as bounds."""

import numpy as np
from scipy import sparse

_CROSSING = 1e-6  # bounds that cross by less than this differ only by rounding


class Singletons:
    def __init__(self, matrix: sparse.csr_array, rows: np.ndarray) -> None:
        self.rows = rows
        self.column = matrix.indices[matrix.indptr[rows]]
        self.factor = matrix.data[matrix.indptr[rows]]

    def limits(self, row_lower: np.ndarray, row_upper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What each row asks of its column, from the bounds of all rows."""
        one, other = row_lower[self.rows] / self.factor, row_upper[self.rows] / self.factor
        return np.minimum(one, other), np.maximum(one, other)

    def tighten(
        self, lower: np.ndarray, upper: np.ndarray, limits: tuple[np.ndarray, np.ndarray]
    ) -> tuple[np.ndarray, np.ndarray]:
        lower, upper = lower.copy(), upper.copy()
        np.maximum.at(lower, self.column, limits[0])
        np.minimum.at(upper, self.column, limits[1])
        return np.where(lower - upper < _CROSSING, np.minimum(lower, upper), lower), upper

    def duals(
        self,
        reduced: np.ndarray,
        lower: np.ndarray,
        upper: np.ndarray,
        limits: tuple[np.ndarray, np.ndarray],
    ) -> np.ndarray:
        """Each column's reduced cost goes to one row that sets the bound it rests on, if any."""
        own = reduced[self.column]
        holds = np.where(own < 0, limits[1] <= upper[self.column], limits[0] >= lower[self.column])
        candidates = np.flatnonzero(holds & (own != 0))
        chosen = np.full(len(reduced), -1)
        chosen[self.column[candidates]] = candidates
        chosen = chosen[chosen >= 0]
        duals = np.zeros(len(self.rows))
        duals[chosen] = own[chosen] / self.factor[chosen]
        return duals
