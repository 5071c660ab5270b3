"""From one regular grid to another, conserving each source interval's energy."""

from math import gcd
from typing import NamedTuple

import numpy as np

MARGIN = 2  # source intervals on either side that shape an interpolated one


class Grid(NamedTuple):
    start_s: int
    step_s: int
    steps: int

    @property
    def end_s(self) -> int:
        return self.start_s + self.step_s * self.steps

    @property
    def times_s(self) -> np.ndarray:
        return self.start_s + self.step_s * np.arange(self.steps)

    def around(self, other: "Grid", margin: int = MARGIN) -> "Grid":
        """The intervals of this grid, extended as needed, that cover `other`, plus a margin."""
        first = (other.start_s - self.start_s) // self.step_s - margin
        last = -((self.start_s - other.end_s) // self.step_s) + margin
        return Grid(self.start_s + first * self.step_s, self.step_s, last - first)


def resample(
    values: np.ndarray, source: Grid, target: Grid, p_max_mw: np.ndarray | None = None
) -> np.ndarray:
    """(column, step) means over `target`, which lies inside `source`.

    Finer steps are interpolated below the (column, 1) `p_max_mw`, or held if it is None.
    """
    fine = _on_common_grid(values, source, target, p_max_mw)
    return fine[:, :, 0] if fine.shape[2] == 1 else fine.mean(axis=2)


def latest(issued_s: np.ndarray, source: Grid, target: Grid) -> np.ndarray:
    """The latest issue time among the source intervals in each step of `target`."""
    return _on_common_grid(issued_s, source, target, None).max(axis=2)


def _on_common_grid(
    values: np.ndarray, source: Grid, target: Grid, p_max_mw: np.ndarray | None
) -> np.ndarray:
    offset_s = target.start_s - source.start_s
    fine_s = gcd(source.step_s, target.step_s, offset_s)
    if (parts := source.step_s // fine_s) > 1:
        if p_max_mw is None:
            values = values.repeat(parts, axis=1)
        else:
            values = _interpolated(values, parts, p_max_mw)
    first, per_step = offset_s // fine_s, target.step_s // fine_s
    kept = values[:, first : first + target.steps * per_step]
    return kept.reshape(len(values), target.steps, per_step)


def _interpolated(mean: np.ndarray, parts: int, p_max_mw: np.ndarray) -> np.ndarray:
    """Splits each interval into `parts` along a parabola that keeps the interval's mean.

    At each end, the parabola passes half-way between that mean and the neighbour's.
    """
    before, after = mean[:, :-1], mean[:, 1:]
    level = before == after
    flat = np.zeros(mean.shape, dtype=bool)
    flat[:, 1:] = level
    flat[:, :-1] |= level
    # A run of equal values stays flat, so the parabola beside it ends at that value.
    edge = np.where(flat[:, :-1], before, np.where(flat[:, 1:], after, (before + after) / 2))
    left, right = np.zeros((2, *mean.shape))
    left[:, 1:], right[:, :-1] = edge - after, edge - before
    left[flat | np.isnan(left)] = right[flat | np.isnan(right)] = 0.0
    x = np.arange(parts + 1) / parts
    from_left, from_right = np.diff(x * (1 - x) ** 2) * parts, np.diff(x * x * (x - 1)) * parts
    swing = left[:, :, None] * from_left + right[:, :, None] * from_right
    # Shrinking the swing about the mean keeps the limits, and the energy too.
    with np.errstate(divide="ignore", invalid="ignore"):
        below = np.where(mean >= 0, mean / np.abs(swing.min(axis=2)), 1.0)
        above = (p_max_mw - mean) / np.abs(swing.max(axis=2))
    fine = mean[:, :, None] + swing * np.fmin(np.fmin(below, above), 1.0)[:, :, None]
    fine = fine.clip(np.where(mean >= 0, 0.0, -np.inf)[:, :, None], None)
    return np.minimum(fine.reshape(len(mean), -1), p_max_mw)
