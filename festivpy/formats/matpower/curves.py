"""A row of `gencost` or `dclinecost` as (MW, $/h) points."""

from decimal import Decimal
from itertools import pairwise

import numpy as np

from festivpy.system.units import Segment

Points = list[tuple[float, float]]

_MODEL, STARTUP, SHUTDOWN, _NCOST, _COST = range(5)
_PIECEWISE, _POLYNOMIAL = 1, 2
_MOST_ROUNDING = 1e-3  # of the curve's highest cost


def cost_points(cost: np.ndarray, low_mw: float, high_mw: float, chords: int) -> Points:
    """A curved polynomial becomes chords of equal width. Raises ValueError on a bad row."""
    size = cost[_NCOST] * (2 if cost[_MODEL] == _PIECEWISE else 1)
    if cost[_MODEL] not in (_PIECEWISE, _POLYNOMIAL) or not 0 < size <= len(cost) - _COST:
        raise ValueError("the cost is neither model 1 nor model 2 with its stated count of terms")
    terms = cost[_COST : _COST + int(size)]
    if not np.isfinite([*cost[:_COST], *terms, low_mw, high_mw]).all():
        raise ValueError("Pmin, Pmax and the cost must be finite")
    if cost[_MODEL] == _POLYNOMIAL:
        mw = np.linspace(low_mw, high_mw, (chords if terms[:-2].any() else 1) + 1)
        return list(zip(mw.tolist(), np.polyval(terms, mw).tolist(), strict=True))
    if (np.diff(terms[::2]) < 0).any():
        raise ValueError("the MW of the cost's points must rise")
    return _without_rounding(list(zip(terms[::2].tolist(), terms[1::2].tolist(), strict=True)))


def slopes(points: Points) -> list[Segment]:
    steps = [Segment(b, (y - x) / (b - a)) for (a, x), (b, y) in pairwise(points) if b > a]
    return steps or [Segment(points[-1][0], 0.0)]


def _without_rounding(points: Points) -> Points:
    """The convex hull of the points, if rounding explains why they are not convex."""
    hull: Points = []
    for point in points:
        while len(hull) > 1 and _bulges(hull[-2], hull[-1], point):
            hull.pop()
        hull.append(point)
    if len(hull) == len(points):
        return points
    mw, dollars = np.array(points).T
    steepest = max(abs(step.price) for step in slopes(hull))
    rounding = _last_digit(dollars) + steepest * _last_digit(mw)
    above = (dollars - np.interp(mw, *np.array(hull).T)).max()
    return hull if above <= min(rounding, _MOST_ROUNDING * abs(dollars).max()) else points


def _bulges(*three: tuple[float, float]) -> bool:
    (a, x), (b, y), (c, z) = three
    return (y - x) * (c - b) > (z - y) * (b - a)


def _last_digit(values: np.ndarray) -> float:
    """The place value of the last printed digit. A curve's ends, often exact, are ignored."""
    exponents = (Decimal(repr(v)).normalize().as_tuple().exponent for v in values[1:-1].tolist())
    return 10.0 ** min(0, *map(int, exponents))
