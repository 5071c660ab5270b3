"""Bus injections and each island's power balance (Li et al., eqs. 1 and 3)."""

from collections import defaultdict
from math import inf
from typing import Any

import numpy as np
from pyomo.core import quicksum

from festivpy.market.model import StageModel
from festivpy.system.grid import Line


def add_balance(m: StageModel) -> None:
    network, penalties = m.network, m.case.penalties
    bus_shape = (len(m.system.buses), len(m.steps))
    one_per_island = np.unique(network.island, return_index=True)[1]
    spill_buses = np.union1d(m.system.unit_bus, one_per_island).tolist()
    m.decision("shed", m.over_steps(m.model_shape.load_buses), bus_shape, at_most="sheddable_mw")
    m.decision("surplus", m.over_steps(spill_buses), bus_shape)
    m.penalised("shed", "surplus")
    _add_dc_flows(m)
    terms = defaultdict(list)
    for (g, t), mw in _delivered(m).items():
        terms[int(m.system.unit_bus[g]), t].append(mw)
    for (b, t), mw in m.shed.items():
        terms[b, t].append(mw)
        m.add_cost(m.step_hours * penalties.load_shed * mw, t, "load_shed")
    for (b, t), mw in m.surplus.items():
        terms[b, t].append(-mw)
        m.add_cost(m.step_hours * penalties.surplus * mw, t, "other_penalties")
    for (k, t), mw in m.dc_flow.items():
        terms[int(network.from_bus[k]), t].append(-mw)
        link = m.system.lines[k]
        terms[int(network.to_bus[k]), t].append((1 - link.loss_share) * mw)
        if link.flow_cost:
            m.add_cost(m.step_hours * link.flow_cost * mw, t, "production")
    m.output("supply", {key: quicksum(mws) for key, mws in terms.items()}, bus_shape)

    by_island: dict[tuple[int, int], list[Any]] = defaultdict(list)
    for (b, t), mws in terms.items():
        by_island[int(network.island[b]), t] += mws
    m.given("island_load_mw", by_island)

    @m.Constraint(list(by_island))
    def balance(m: StageModel, i: int, t: int) -> Any:
        return quicksum(by_island[i, t]) - m.island_load_mw[i, t] == 0

    m.price("balance", (network.n_islands, len(m.steps)))


def _delivered(m: StageModel) -> dict[tuple[int, int], Any]:
    """The output that enters the balance: the step's own, or its mean with the step before."""
    if m.stage.balance == "step":
        return m.power
    m.given("previous_mw", range(len(m.units)))
    # Half of the last step's output is delivered after the horizon, so only half is charged.
    # Otherwise prices would alternate between zero and twice the offer. Reserve competes with that
    # output for capacity, so it has the same weight.
    for part in ("production", "demand_value", "reserve_offers", "reserve_shortage", "last_resort"):
        m.add_cost(-0.5 * quicksum(m.costs[part, m.steps[-1]]))
    return {
        (g, t): 0.5 * mw + 0.5 * (m.power[g, t - 1] if t else m.previous_mw[g])
        for (g, t), mw in m.power.items()
    }


def _add_dc_flows(m: StageModel) -> None:
    lines, rated = m.system.lines, set(m.system.schedules.rated_lines)
    m.decision(
        "dc_flow",
        m.over_steps(np.flatnonzero(m.network.is_dc).tolist()),
        (len(lines), len(m.steps)),
        bounds=lambda _, k, t: (None, None) if k in rated else _flow_range(lines[k]),
        at_least="least_flow_mw" if rated else None,
        at_most="limit_mw" if rated else None,
    )


def _flow_range(link: Line) -> tuple[float | None, float | None]:
    low_mw = -link.limit_mw if link.min_flow_mw is None else link.min_flow_mw
    return None if low_mw == -inf else low_mw, None if link.limit_mw == inf else link.limit_mw
