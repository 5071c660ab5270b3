"""The day-ahead market for Flexibility Options (Spyrou et al., eqs. 1-11)."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np
from pyomo.core import quicksum

from festivpy.designs.flexibility.blocks.buyers import add_buyers, buyer_inputs
from festivpy.designs.flexibility.blocks.schedules import AboveForecast
from festivpy.designs.flexibility.blocks.sellers import Sellers
from festivpy.designs.flexibility.data import Flexibility
from festivpy.market.extension import Extension
from festivpy.market.model import StageModel
from festivpy.market.records import Plan, RunResult
from festivpy.solve.search import Solution
from festivpy.system.conditions import Conditions


class Options(Extension):
    def __init__(self, flexibility: Flexibility) -> None:
        self._flexibility = flexibility

    def add_awards(self, m: StageModel) -> None:
        self._step_hours = m.step_hours
        self._sellers = Sellers(m, self._flexibility)
        self._above_forecast = AboveForecast(m, self._flexibility)

    def add_block(self, m: StageModel) -> None:
        add_buyers(m, self._flexibility)
        buyers, tiers = len(self._flexibility.buyers), len(self._flexibility.percentiles) - 1
        rows = {}
        for side, r, t in product((0, 1), range(tiers), m.steps[: m.stage.binding_steps]):
            bought = quicksum(m.option_bought[side, r, b, t] for b in range(buyers))
            rows[side, r, t] = self._sellers.supply(m, side, r, t) - bought == 0
        m.add_rows("option_balance", rows)
        m.price("option_balance", (2, tiers, len(m.steps)))

    def inputs(
        self, start_s: int, conditions: Conditions, plans: Sequence[Plan]
    ) -> Mapping[str, np.ndarray]:
        return buyer_inputs(self._flexibility, conditions) | self._above_forecast.inputs(conditions)

    def read(self, solution: Solution, run: RunResult) -> None:
        point = solution.point
        run.extra |= {
            name: point[name] for name in ("option_bought", "self_hedged", "above_forecast")
        }
        run.extra["option_sold"] = self._sellers.sold_mw(point)
        run.extra["option_price"] = solution.duals["option_balance"] / self._step_hours
        run.available = run.available + point["above_forecast"]
