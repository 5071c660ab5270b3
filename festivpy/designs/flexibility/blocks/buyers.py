"""What buyers need of Flexibility Options, given their schedule (Spyrou et al., eqs. 2b-d, 4-8)."""

from itertools import product
from typing import Any

import numpy as np
from pyomo.core import quicksum

from festivpy.designs.flexibility.data import (
    QUANTILES,
    SIGN,
    Buyer,
    Flexibility,
    exercise_probability,
    output_levels_mw,
)
from festivpy.market.model import StageModel
from festivpy.system.conditions import Conditions

_HEDGES = ("option_bought", "self_hedged")


def add_buyers(m: StageModel, flexibility: Flexibility) -> None:
    """Eq. 5 for two neighbouring levels says that each MW of a tier is hedged one way or the other.

    That implies eq. 4 and makes eqs. 6-8 equalities, so the volume penalty needs no variable.
    """
    buyers, steps = range(len(flexibility.buyers)), m.steps[: m.stage.binding_steps]
    tiers = range(len(flexibility.percentiles) - 1)
    for name in _HEDGES:
        shape = (2, len(tiers), len(buyers), len(m.steps))
        m.decision(name, product((0, 1), tiers, buyers, steps), shape)
    m.decision("beyond_levels", product((0, 1), buyers, steps), (2, len(buyers), len(m.steps)))
    m.given("tier_mw", product(tiers, buyers, steps))
    m.given("lowest_level_mw", product(buyers, steps))
    widths, positions = [], []
    for (b, buyer), t in product(enumerate(flexibility.buyers), steps):
        up, down = (
            [m.option_bought[side, r, b, t] + m.self_hedged[side, r, b, t] for r in tiers]
            for side in (0, 1)
        )
        widths += [up[r] + down[r] - m.tier_mw[r, b, t] == 0 for r in tiers]
        beyond = m.beyond_levels[0, b, t] - m.beyond_levels[1, b, t]
        promised = _promised(m, buyer, t)
        positions.append(promised - quicksum(up) - beyond - m.lowest_level_mw[b, t] == 0)
    m.add_rows("option_tier", widths)
    m.add_rows("option_position", positions)
    _add_costs(m, flexibility)


def _promised(m: StageModel, buyer: Buyer, t: int) -> Any:
    """Up reserve, like energy, is a promise that the power will be there."""
    reserve = [mw for g in buyer.units for mw in m.up_awards[g, t].values()]
    return quicksum([m.power[g, t] for g in buyer.units] + reserve)


def _add_costs(m: StageModel, flexibility: Flexibility) -> None:
    levels, penalty = len(flexibility.percentiles), flexibility.volume_penalty
    probability = exercise_probability(flexibility.percentiles).tolist()
    variable_cost = [_variable_cost(m, buyer) for buyer in flexibility.buyers]

    def rate(side: int, b: int, chance: float, reached: int, itself: bool) -> float:
        """$ per MW. `reached` counts the levels that exercise it; `itself` marks a self-hedge."""
        price = itself * flexibility.self_hedge[side] - variable_cost[b]
        return m.step_hours * (SIGN[side] * chance * price + penalty * reached)

    for name in _HEDGES:
        for (side, r, b, _), mw in m.component(name).items():
            reached = levels - 1 - r if side else r + 1
            m.add_cost(rate(side, b, probability[side][r], reached, name == "self_hedged") * mw)
    for (side, b, _), mw in m.beyond_levels.items():
        m.add_cost(rate(side, b, 1.0, levels, True) * mw)


def _variable_cost(m: StageModel, buyer: Buyer) -> float:
    units = [m.units[g] for g in buyer.units]
    capacity_mw = sum(unit.p_max_mw for unit in units)
    return sum(u.marginal_cost * u.p_max_mw for u in units) / capacity_mw if capacity_mw else 0.0


def buyer_inputs(flexibility: Flexibility, conditions: Conditions) -> dict[str, np.ndarray]:
    quantiles_mw, load_mw = conditions.extra[QUANTILES], conditions.load_mw.sum(axis=0)
    # Load does not bid, so it moves to the other side of the row.
    levels_mw = np.stack(
        [
            output_levels_mw(quantiles_mw[b.quantity], b.holds_load) + b.holds_load * load_mw
            for b in flexibility.buyers
        ],
        axis=1,
    )
    return {"tier_mw": np.diff(levels_mw, axis=0), "lowest_level_mw": levels_mw[0]}
