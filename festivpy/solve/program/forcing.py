"""Columns that a row leaves no room, such as everything on a unit that is off."""

import numpy as np
from scipy import sparse

_NO_ROOM = 1e-9


class ForcingRows:
    """As bounds these cost the simplex nothing. Left to their rows, each costs an iteration."""

    def __init__(self, rows: sparse.csr_array, usable: np.ndarray) -> None:
        self._rows = np.flatnonzero(usable)
        self._plus, self._minus = rows[self._rows].maximum(0), rows[self._rows].minimum(0)
        self._users = sparse.csr_array(self._plus.T)

    def tighten(self, lower: np.ndarray, upper: np.ndarray, row_upper: np.ndarray) -> np.ndarray:
        """The columns' upper bounds."""
        room = row_upper[self._rows] - self._plus @ lower
        while True:
            full = room - self._minus @ upper <= _NO_ROOM
            forced = (self._users @ full > 0) & (lower < upper)
            if not forced.any():
                return upper
            upper = np.where(forced, lower, upper)
