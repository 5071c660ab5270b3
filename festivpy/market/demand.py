"""Demand that bids: it takes power while the price is below its bid."""

from festivpy.market.model import StageModel
from festivpy.market.sharing import claims


def add_demand(m: StageModel) -> None:
    slots = m.over_steps(m.system.of_kind("demand"))
    m.decision("demand_mw", slots, m.unit_shape, at_most="available_mw")
    for (g, t), mw in m.demand_mw.items():
        m.power[g, t] = -mw
        m.add_cost(-m.step_hours * (m.units[g].bid_price or 0.0) * mw, t, "demand_value")


def add_demand_limits(m: StageModel) -> None:
    """Up reserve is power that it would give up, and down reserve power that it would take."""
    rows = []
    for (g, t), mw in m.demand_mw.items():
        if m.up_awards[g, t]:
            rows += [up <= mw for up in claims(m, m.up_awards[g, t])]
        if m.down_awards[g, t]:
            rows += [mw + down <= m.available_mw[g, t] for down in claims(m, m.down_awards[g, t])]
    m.add_rows("demand_room", rows)
