"""What each unit can be awarded of each reserve product (Li et al., eqs. 9-12)."""

from typing import Any

from pyomo.core import quicksum

from festivpy.market.model import StageModel
from festivpy.market.sharing import exclusive_groups
from festivpy.system.reserves import ReserveProduct
from festivpy.system.units import Unit


def bought(m: StageModel) -> dict[int, ReserveProduct]:
    return {
        k: product
        for k, product in enumerate(m.case.reserves.products)
        if product.bought_in(m.stage.name)
    }


def add_reserve_awards(m: StageModel) -> None:
    products = bought(m)
    shape = (len(m.case.reserves.products), *m.unit_shape)
    for name, reach in (("online_reserve", _online_reach), ("offline_reserve", _offline_reach)):
        reach_mw = {(k, g): reach(p, m.units[g]) for k, p in products.items() for g in p.eligible}
        keys = [(k, g, t) for (k, g), mw in reach_mw.items() if mw > 0 for t in m.steps]
        m.decision(name, keys, shape, bounds={key: (0, reach_mw[key[:2]]) for key in keys})

    for (k, g, t), award in m.online_reserve.items():
        product = products[k]
        m.award[k, g, t] = award
        if g in m.options:
            m.switches.append((award, m.on[g, t]))
        if product.direction == "up":
            m.up_awards[g, t][product.name] = award
        if product.direction == "down" or product.holds_footroom:
            m.down_awards[g, t][product.name] = award
    for (k, g, t), award in m.offline_reserve.items():
        m.award[k, g, t] = m.award.get((k, g, t), 0) + award
        m.offline_awards[g, t][products[k].name] = award
    for (k, g, t), award in m.award.items():
        if offer := products[k].offers.get(g):
            m.add_cost(m.step_hours * offer * award, t, "reserve_offers")

    for product in products.values():
        m.sharing |= {frozenset((product.name, other)) for other in product.shares_capacity_with}
        m.response_s[product.name] = product.response_s
        if product.ramp != "separate":
            share = min(m.step_s / product.response_s, 1.0)
            m.ramp_use[product.name] = (share, product.ramp == "swing")


def add_offline_capability(m: StageModel) -> None:
    """An idle unit offers what it can reach within the response time (Li et al., eqs. 11-12)."""
    slots = [slot for slot, held in m.offline_awards.items() if held]
    m.given("idle", slots)  # as far as the commitments made before this run say
    rows = []
    for g, t in slots:
        held = m.offline_awards[g, t]
        idle = [m.idle[g, t], *(_left_idle(m, g, t) if g in m.options else [])]
        for group in exclusive_groups(m, held):
            reach_mw = m.units[g].offline_reach_mw(max(m.response_s[n] for n in group))
            limits = [reach_mw * share for share in idle]
            limits += [m.available_mw[g, t]] if m.model_shape.derates else []
            rows += [quicksum(held[n] for n in group) <= limit for limit in limits]
    m.add_rows("offline_capability", rows)


def _left_idle(m: StageModel, g: int, t: int) -> list[Any]:
    """All are 1 only if the unit is off, not starting and past its minimum down time."""
    unit, end_s = m.units[g], (t + 1) * m.step_s
    starting = [m.start[g, j] for j, begin_s, _ in m.options[g] if j > t and begin_s < end_s]
    down_s = unit.stop_time_s + unit.min_down_s
    resting = [m.stop[g, s] for s in m.steps[: t + 1] if (t - s) * m.step_s < down_s]
    return [1 - m.on[g, t] - quicksum(busy) for busy in (starting, resting) if busy] or [
        1 - m.on[g, t]
    ]


def _online_reach(product: ReserveProduct, unit: Unit) -> float:
    if product.providers == "offline" or unit.must_take:
        return 0.0
    if unit.kind == "storage":
        return unit.p_max_mw + unit.charge_mw
    reach = unit.rise_mw if product.direction == "up" else unit.fall_mw
    return reach(product.response_s)


def _offline_reach(product: ReserveProduct, unit: Unit) -> float:
    if product.providers == "online" or product.direction == "down":
        return 0.0
    return unit.offline_reach_mw(product.response_s)
