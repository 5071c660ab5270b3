"""Offers and line ratings that change over time. All are inputs: no model is rebuilt."""

from collections.abc import Mapping, Sequence

import numpy as np

from festivpy.market.extension import Extension
from festivpy.market.fuel import Fuel
from festivpy.market.model import StageModel
from festivpy.market.records import Plan, RunResult
from festivpy.market.storage import target_price
from festivpy.market.water import Water
from festivpy.solve import Solution
from festivpy.system.case import Case
from festivpy.system.conditions import LIMIT, OFFER, Conditions


def schedule_extensions(case: Case) -> list[Extension]:
    """Only those that the case needs."""
    schedules, added = case.system.schedules, list[Extension]()
    if schedules.heat_prices:
        added.append(Fuel(schedules.heat_prices))
    if schedules.offered_units:
        added.append(Offers())
    if schedules.reservoirs:
        added.append(Water())
    costs_vary = schedules.offered_units or (schedules.heat_prices and schedules.heat_prices.vary)
    if costs_vary and case.system.of_kind("storage") and case.penalties.storage_target is None:
        added.append(TargetPrice())
    if schedules.rated_lines:
        added.append(Ratings())
    return added


class Offers(Extension):
    """A price on each MWh that a unit makes, a store discharges or a demand unit takes."""

    def add_block(self, m: StageModel) -> None:
        self._hours, self._weight_h = m.step_hours, m.step_weights_h
        self._supplies = m.system.unit_array("kind") != "demand"
        m.varying_cost("power", "offer_cost")
        m.varying_cost("charge", "offer_cost")  # discharge is net output plus charging

    def inputs(
        self, start_s: int, conditions: Conditions, plans: Sequence[Plan]
    ) -> Mapping[str, np.ndarray]:
        offer = conditions.series(OFFER)
        return {"energy_offer": offer, "offer_cost": offer * self._weight_h}

    def read(self, solution: Solution, run: RunResult) -> None:
        offer = run.extra["energy_offer"] = solution.point.inputs["energy_offer"]
        hourly = self._supplies @ (offer * (run.power + run.charge))
        run.cost_production = run.cost_production + self._hours * hourly


class TargetPrice(Extension):
    """Keeps the price of missing a storage target above the run's most expensive energy."""

    def add_block(self, m: StageModel) -> None:
        system = self._system = m.system
        self._step_s = m.step_s
        self._efficiency = system.unit_array("efficiency")
        self._supplies = system.unit_array("kind") != "demand"
        self._top_price = np.array([[unit.curve[-1].price] for unit in m.units], dtype=float)
        self._top_rate = np.array([[unit.segment_heat_rates[-1]] for unit in m.units])
        m.varying_cost("below_target", "target_price_rise")

    def inputs(
        self, start_s: int, conditions: Conditions, plans: Sequence[Plan]
    ) -> Mapping[str, np.ndarray]:
        system, top_price = self._system, self._top_price + conditions.series(OFFER)
        if prices := system.schedules.heat_prices:
            price = prices.means(start_s, self._step_s, conditions.steps)
            top_price += self._top_rate * (price - system.heat_price[:, None])
        rise = target_price(top_price[self._supplies].max())
        rise -= target_price(system.highest_marginal_cost)
        return {"target_price_rise": max(rise, 0.0) / self._efficiency}


class Ratings(Extension):
    """Line limits by step."""

    def add_block(self, m: StageModel) -> None:
        self._rated = list(m.system.schedules.rated_lines)
        self._limit_mw = m.network.limit_mw[:, None]
        self._min_flow_mw = np.array([[line.min_flow_mw] for line in m.system.lines], dtype=float)

    def inputs(
        self, start_s: int, conditions: Conditions, plans: Sequence[Plan]
    ) -> Mapping[str, np.ndarray]:
        limit_mw = conditions.extra.get(LIMIT)
        if limit_mw is None:
            limit_mw = self._limit_mw.repeat(conditions.steps, axis=1)
        least_mw = np.minimum(self._min_flow_mw, limit_mw)
        least_mw = np.where(np.isnan(least_mw), -limit_mw, least_mw)
        return {"limit_mw": limit_mw, "least_flow_mw": least_mw}

    def read(self, solution: Solution, run: RunResult) -> None:
        run.extra["rating"] = solution.point.inputs["limit_mw"][self._rated]
