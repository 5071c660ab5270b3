"""A unit's heat curve: its columns, and its place in the unit's costs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from festivpy.formats.costs import ROUNDING, with_range
from festivpy.system.units import Heat, Segment, StartCost, Unit, price_at

COLUMNS = ("heat_rate", "no_load_heat", "start_heat")
_DIGITS = 9  # decimals kept, to drop the rounding error of adding and removing a fuel price


def heat_of(curve: Unit) -> Heat:
    """The heat curve, from a copy of a unit whose cost fields hold MMBtu in place of dollars."""
    return Heat(curve.no_load_cost, curve.marginal_cost, curve.segments, curve.start_costs)


def heat_over_range(unit: Unit, p_min_mw: float, p_max_mw: float) -> Heat | None:
    """For new output limits, at the same heat for any output that both ranges allow."""
    if (heat := unit.heat) is None:
        return None
    curve = replace(
        unit, no_load_cost=heat.no_load, marginal_cost=heat.rate, segments=heat.segments
    )
    moved = heat_of(with_range(curve, p_min_mw, p_max_mw))
    return replace(moved, starts=heat.starts, price=heat.price)


def with_heat_columns(unit: Unit, values: Mapping[str, Any], segments: Sequence[Segment]) -> Unit:
    """Where the unit's costs include its fuel, they follow the new heat."""
    if values.keys().isdisjoint(COLUMNS):
        return unit
    price = unit.heat.price if unit.heat else 0.0
    unit = with_heat_price(unit, 0.0)
    heat = unit.heat or Heat()
    if "heat_rate" in values:
        heat = replace(heat, rate=values["heat_rate"], segments=tuple(segments))
    if "no_load_heat" in values:
        heat = replace(heat, no_load=values["no_load_heat"])
    if "start_heat" in values:
        heat = replace(heat, starts=(StartCost(0, values["start_heat"]),))
    unit = replace(unit, heat=heat)
    return with_heat_price(unit, price) if price else unit


def with_heat_price(unit: Unit, price: float) -> Unit:
    """The unit whose costs include its heat at this price, with a break wherever heat has one."""
    if (heat := unit.heat) is None:
        return unit
    rise = price - heat.price
    ends_mw = {end_mw for end_mw, _ in unit.segments}
    afters_s = {after_s for after_s, _ in unit.start_costs}
    new_ends_mw = {end_mw for end_mw, _ in heat.segments} - ends_mw
    new_afters_s = {after_s for after_s, _ in heat.starts} - afters_s
    if not (rise or new_ends_mw or new_afters_s):
        return unit

    def raised(cost: float, mmbtu: float) -> float:
        return round(cost + rise * mmbtu, _DIGITS)

    segments: list[Segment] = []
    for end_mw in sorted(ends_mw | new_ends_mw):
        cost = raised(price_at(unit.curve, end_mw), heat.rate_at(end_mw))
        if segments and 0 < segments[-1].price - cost < ROUNDING:
            cost = segments[-1].price
        segments.append(Segment(end_mw, cost))
    return replace(
        unit,
        no_load_cost=raised(unit.no_load_cost, heat.no_load),
        marginal_cost=raised(unit.marginal_cost, heat.rate),
        segments=tuple(segments),
        start_costs=tuple(
            StartCost(after_s, raised(unit.start_cost(after_s), heat.start(after_s)))
            for after_s in sorted(afters_s | new_afters_s)
        ),
        heat=replace(heat, price=price),
    )
