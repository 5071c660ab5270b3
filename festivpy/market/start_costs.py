"""Start and stop costs. A start pays the cold cost, less a discount after a recent stop."""

from pyomo.core import quicksum

from festivpy.market.model import StageModel


def add_start_costs(m: StageModel) -> None:
    warmer = {g: _warmer_categories(m, g) for g in m.committable}
    keys = [
        (g, c, option.step) for g in m.committable for c in warmer[g] for option in m.options[g]
    ]
    shape = tuple(max(part) + 1 for part in zip(*keys, strict=True))
    m.decision("warm_start", keys, shape, companion=True)
    m.given("still_warm", keys)  # the stop before this run qualifies
    rows = []
    for g in m.committable:
        unit = m.units[g]
        cold = unit.start_costs[-1].cost if unit.start_costs else 0.0
        m.add_cost(quicksum(unit.stop_cost * m.stop[g, t] for t in m.steps))
        m.add_cost(quicksum(cold * m.start[g, option.step] for option in m.options[g]))
        for j, begin_s, _ in m.options[g] if warmer[g] else ():
            rows.append(quicksum(m.warm_start[g, c, j] for c in warmer[g]) <= m.start[g, j])
            for c in warmer[g]:
                least_s = max(unit.start_costs[c].after_s if c else 0, unit.min_down_s)
                most_s = unit.start_costs[c + 1].after_s
                stops = quicksum(
                    m.stop[g, s]
                    for s in m.steps
                    if s < j and least_s <= begin_s - s * m.step_s - unit.stop_time_s < most_s
                )
                rows.append(m.warm_start[g, c, j] <= stops + m.still_warm[g, c, j])
                m.add_cost((unit.start_costs[c].cost - cold) * m.warm_start[g, c, j])
    m.add_rows("start_category", rows)


def _warmer_categories(m: StageModel, g: int) -> list[int]:
    """The categories that are cheaper than cold and outlast the minimum down time."""
    unit = m.units[g]
    costs = unit.start_costs
    return [
        c
        for c in range(len(costs) - 1)
        if costs[c].cost < costs[-1].cost and costs[c + 1].after_s > unit.min_down_s
    ]
