"""From the cost curves of other formats to no-load cost, marginal cost and segments."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from festivpy.system.units import Segment, StartCost, Unit

ROUNDING = 1e-4  # $/MWh: published curves fall by this much only because they were rounded


def with_curve(unit: Unit, cost_at_min: float, segments: Sequence[Segment]) -> Unit:
    """The unit whose hourly cost is exactly that curve from minimum to maximum output."""
    curve = fit_segments(segments, unit.p_min_mw, unit.p_max_mw)
    for k in range(1, len(curve)):
        if 0 < curve[k - 1].price - curve[k].price < ROUNDING:
            curve[k] = Segment(curve[k].up_to_mw, curve[k - 1].price)
    curve = [a for a, b in pairwise(curve) if a.price != b.price] + curve[-1:]
    if unit.p_min_mw <= 0:
        no_load, marginal = cost_at_min, curve[0].price if curve else 0.0
    else:
        no_load = max(0.0, cost_at_min - curve[0].price * unit.p_min_mw) if curve else 0.0
        marginal = (cost_at_min - no_load) / unit.p_min_mw
    return replace(unit, no_load_cost=no_load, marginal_cost=marginal, segments=tuple(curve))


def with_points(unit: Unit, points: Sequence[tuple[float, float]]) -> Unit:
    """From (MW, $/h) points in rising order, which need not begin or end at the unit's limits."""
    segments = [
        Segment(mw, (cost - last_cost) / (mw - last_mw))
        for (last_mw, last_cost), (mw, cost) in pairwise(points)
        if mw > last_mw
    ]
    first_mw, first_cost = points[0]
    return with_curve(unit, first_cost + cost_between(segments, first_mw, unit.p_min_mw), segments)


def with_range(unit: Unit, p_min_mw: float, p_max_mw: float) -> Unit:
    """New output limits, at the same hourly cost for any output that both ranges allow."""
    moved = replace(unit, p_min_mw=p_min_mw, p_max_mw=p_max_mw)
    if not unit.segments:
        return moved
    cost_at_min = unit.no_load_cost + unit.marginal_cost * unit.p_min_mw
    cost_at_min += cost_between(unit.segments, unit.p_min_mw, p_min_mw)
    return with_curve(moved, cost_at_min, unit.segments)


def cost_between(segments: Sequence[Segment], from_mw: float, to_mw: float) -> float:
    """In $/h. The first and last prices hold beyond the curve's ends."""
    if to_mw < from_mw:
        return -cost_between(segments, to_mw, from_mw)
    cost = 0.0
    for up_to_mw, price in fit_segments(segments, from_mw, to_mw):
        cost, from_mw = cost + price * (up_to_mw - from_mw), up_to_mw
    return cost


def fit_segments(segments: Sequence[Segment], from_mw: float, to_mw: float) -> list[Segment]:
    """The segments cut or extended to cover just that range."""
    if not segments or to_mw <= from_mw:
        return []
    inside = [segment for segment in segments[:-1] if from_mw < segment.up_to_mw < to_mw]
    last = next((segment for segment in segments if segment.up_to_mw >= to_mw), segments[-1])
    return [*inside, Segment(to_mw, last.price)]


def start_categories(categories: Iterable[tuple[float, float]]) -> tuple[StartCost, ...]:
    """From (seconds off, cost), hottest first, without categories that change nothing."""
    kept: list[StartCost] = []
    for after_s, cost in categories:
        if kept and after_s == kept[-1].after_s:
            kept.pop()
        if not kept or cost != kept[-1].cost:
            kept.append(StartCost(round(after_s) if kept else 0, cost))
    return tuple(kept) if any(cost for _, cost in kept) else ()
