"""Fuel burnt. Units' costs assume a mean fuel price, so each run adds the difference from it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from pyomo.core import quicksum

from festivpy.market.extension import Extension
from festivpy.market.model import StageModel
from festivpy.market.records import Plan, RunResult
from festivpy.market.thermal_output import up_to_minimum
from festivpy.solve import Solution
from festivpy.system.conditions import Conditions
from festivpy.system.grid import System
from festivpy.system.schedules import HeatPrices


class Fuel(Extension):
    def __init__(self, prices: HeatPrices) -> None:
        self._prices = prices

    def add_block(self, m: StageModel) -> None:
        self._stage, self._weight_h = m.stage, m.step_weights_h
        self._in_costs = m.system.heat_price[:, None]
        self._find_segments(m)
        _add_heat(m)
        if self._prices.vary:
            _add_start_heat(m)
            m.varying_cost("heat", "heat_cost_rise")
            m.varying_cost("start_heat", "heat_price_rise")

    def _find_segments(self, m: StageModel) -> None:
        """(unit, segment, 1) arrays of where each begins above minimum, its width and heat rate."""
        self._width_mw, self._rate = np.zeros((2, *m.shapes["segment"][:2], 1))
        for g in m.thermal:
            unit = m.units[g]
            points_mw = [unit.p_min_mw, *(segment.up_to_mw for segment in unit.curve)]
            self._width_mw[g, : len(unit.curve), 0] = np.diff(points_mw).clip(0)
            self._rate[g, : len(unit.curve), 0] = unit.segment_heat_rates
        self._from_mw = self._width_mw.cumsum(axis=1) - self._width_mw

    def inputs(
        self, start_s: int, conditions: Conditions, plans: Sequence[Plan]
    ) -> Mapping[str, np.ndarray]:
        price = self._prices.means(start_s, self._stage.resolution_s, conditions.steps)
        rise = price - self._in_costs
        return {
            "heat_price": price,
            "heat_price_rise": rise,
            "heat_cost_rise": rise * self._weight_h,
        }

    def read(self, solution: Solution, run: RunResult) -> None:
        # Segments that cost the same may fill in any order, but a unit burns along its curve.
        point = solution.point
        above_mw = point["segment"].sum(axis=1, keepdims=True)
        in_order_mw = np.minimum(np.maximum(above_mw - self._from_mw, 0), self._width_mw)
        hourly = point["heat"] + (self._rate * (in_order_mw - point["segment"])).sum(axis=1)
        mmbtu = self._stage.step_hours * hourly
        rise = (point.inputs["heat_price_rise"] * mmbtu).sum(axis=0)
        run.cost_production = run.cost_production + rise
        run.extra |= {"heat_price": point.inputs["heat_price"], "fuel_use": mmbtu}


def book_start_fuel(system: System, run: RunResult, start_mmbtu: np.ndarray) -> None:
    """Complete a run's fuel and emissions, once its starts are in the record."""
    if system.schedules.heat_prices is None:
        return
    rise = run.extra["heat_price"] - system.heat_price[:, None]
    run.fixed_cost = run.fixed_cost + rise * start_mmbtu
    run.extra["fuel_use"] = run.extra["fuel_use"] + start_mmbtu
    if system.pollutants:
        run.extra["emissions"] = system.emission_rates @ run.extra["fuel_use"]


def _add_heat(m: StageModel) -> None:
    """MMBtu/h by (unit, step)."""
    burning = {g: heat for g in m.thermal if (heat := m.units[g].heat)}
    m.given("committed_running", m.over_steps(burning))
    hourly = {}
    for g, heat in burning.items():
        unit, rates = m.units[g], m.units[g].segment_heat_rates
        below = up_to_minimum(m, g) if g in m.options else {}
        for t in m.steps:
            terms = [heat.no_load * m.committed_running[g, t], heat.rate * m.committed_mw[g, t]]
            terms += [rate * m.segment[g, s, t] for s, rate in enumerate(rates)]
            terms += [
                (heat.no_load + heat.rate * share * unit.p_min_mw) * flag
                for share, flag in below.get(t, [])
            ]
            hourly[g, t] = quicksum(terms)
    m.output("heat", hourly, m.unit_shape)


def _add_start_heat(m: StageModel) -> None:
    """MMBtu by unit and the step in which the start is booked."""
    mmbtu: dict[tuple[int, int], list[Any]] = defaultdict(list)
    for g in m.committable:
        unit, heats = m.units[g], m.units[g].start_heats
        for j, begin_s, online_s in m.options[g] if any(heats) else ():
            booked_s = begin_s if unit.start_time_s >= m.step_s else online_s
            terms = mmbtu[g, min(booked_s // m.step_s, m.steps[-1])]
            terms.append(heats[-1] * m.start[g, j])
            terms += [
                (heat - heats[-1]) * m.warm_start[g, c, j]
                for c, heat in enumerate(heats)
                if (g, c, j) in m.warm_start
            ]
    m.output("start_heat", {key: quicksum(terms) for key, terms in mmbtu.items()}, m.unit_shape)
