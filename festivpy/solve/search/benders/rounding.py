"""Mixed-integer rounding of rows that a few binaries must cover (Marchand and Wolsey 2001).

Where 32 is needed and each binary allows 30, the relaxation buys 1.07 of them and a solution two.
Branching closes that gap only period by period.
"""

import numpy as np
from scipy import sparse

from festivpy.solve.program.program import Program
from festivpy.solve.search.benders.cuts import Cuts

_MOST_NEEDED = 5  # with more binaries than this to a cover, rounding gains little
_DIVISORS = 6
_MARGIN = 1e-4


def rounded_covers(whole: Program) -> Cuts:
    """Rows over binaries and the covers' slacks that every solution meets, for these inputs."""
    matrices, bounds, rows, floors = whole.matrices, whole.bounds, [], []
    most = implied_upper_bounds(whole)
    for i in np.searchsorted(whole.rows, matrices.covers):
        entries = slice(*whole.matrix.indptr[i : i + 2])
        columns, factor = whole.matrix.indices[entries], whole.matrix.data[entries]
        if (factor <= 0).any():
            continue
        slack, switch = matrices.is_slack[columns], matrices.switch[columns]
        open_choice = (switch >= 0) & (bounds.lower[switch] < bounds.upper[switch])
        reach = factor * most[columns]
        needed = bounds.row_lower[i] - reach[~slack & ~open_choice].sum()
        if needed < _MARGIN or not open_choice.any():
            continue
        binaries, own = np.unique(switch[open_choice], return_inverse=True)
        for weights, floor in _roundings(np.bincount(own, reach[open_choice]), needed):
            entry = np.r_[weights, factor[slack]], np.r_[binaries, columns[slack]]
            rows.append(sparse.csr_array((*entry, [0, len(entry[0])]), (1, matrices.n_decisions)))
            floors.append(floor)
    none = sparse.csr_array((0, matrices.n_decisions))
    return Cuts(sparse.vstack([none, *rows], format="csr"), np.array(floors))


def _roundings(reach: np.ndarray, needed: float) -> list[tuple[np.ndarray, float]]:
    """Of `reach · binaries + slack ≥ needed`, each as the binaries' weights and a floor."""
    found = [(np.minimum(reach, needed), needed)] if reach.max() > needed else []
    divisors = np.unique(reach[(reach < needed) & (reach * _MOST_NEEDED > needed)])
    for divisor in divisors[-_DIVISORS:]:
        if _MARGIN < (rest := needed % divisor) < divisor - _MARGIN:
            floor = rest * (needed // divisor + 1)
            weights = rest * (reach // divisor) + np.minimum(reach % divisor, rest)
            found.append((np.minimum(weights, floor), floor))
    return found


def implied_upper_bounds(whole: Program) -> np.ndarray:
    """What each `≤` row leaves a column when all its other columns give way."""
    bounds, entries = whole.bounds, whole.matrix.tocoo()
    row, column, factor = entries.row, entries.col, entries.data
    least = factor * np.where(factor > 0, bounds.lower[column], bounds.upper[column])
    room = (bounds.row_upper - np.bincount(row, least, len(bounds.row_upper)))[row]
    limits, most = (factor > 0) & np.isfinite(room), bounds.upper.copy()
    implied = bounds.lower[column[limits]] + room[limits] / factor[limits]
    np.minimum.at(most, column[limits], implied)
    return most
