"""Fast-start pricing for units whose commitment an earlier run has settled.

Such a unit has no binary to relax. The pricing run may instead withdraw a share of it, which saves
that share of its minimum output, of the cost of that output and of its start cost.
"""

import numpy as np
from pyomo.core import quicksum

from festivpy.market.extension import Extension
from festivpy.market.model import StageModel
from festivpy.market.sharing import claims
from festivpy.solve import Inputs
from festivpy.system.case import Case
from festivpy.system.clock import HOUR
from festivpy.system.timeline import Stage
from festivpy.system.units import Unit


class FastStartRelaxation(Extension):
    """Only the pricing run's model has this block, so that the rule changes no schedule."""

    def __init__(self, case: Case, stage: Stage) -> None:
        self._stage, self._units = stage, case.system.units
        # The first stage relaxes its own binaries.
        relaxes = case.rules.pricing_in(stage) != "lmp" and stage != case.timeline.stages[0]
        self.fast = [
            g for g, unit in enumerate(self._units) if relaxes and case.rules.is_fast_start(unit)
        ]
        self._run_s = {g: _minimum_run_s(case, self._units[g]) for g in self.fast}

    def add_awards(self, m: StageModel) -> None:
        m.decision("withdrawn", m.over_steps(self.fast), m.unit_shape, at_most="may_withdraw")
        m.varying_cost("withdrawn", "withdrawn_cost")
        self._weights_h = m.step_weights_h
        for (g, t), share in m.withdrawn.items():
            m.power[g, t] = quicksum([m.power[g, t], -m.units[g].p_min_mw * share])

    def add_block(self, m: StageModel) -> None:
        """What is left of a unit has that share of each segment, and of its room for reserve."""
        rows = []
        for (g, t), share in m.withdrawn.items():
            if span_mw := m.units[g].span_mw:
                for up in claims(m, m.up_awards[g, t]):
                    rows.append(m.above_minimum[g, t] + up <= span_mw * (1 - share))
        for (g, _, t), mw in m.segment.items():
            if g in self._run_s and 0 < mw.ub < m.units[g].span_mw:
                rows.append(mw <= mw.ub * (1 - m.withdrawn[g, t]))
        for (_, g, t), mw in m.online_reserve.items():
            if g in self._run_s and mw.ub < m.units[g].span_mw:
                rows.append(mw <= mw.ub * (1 - m.withdrawn[g, t]))
        m.add_rows("left_committed", rows)

    def pricing_inputs(self, inputs: Inputs) -> dict[str, np.ndarray]:
        may_withdraw, cost = np.zeros((2, *inputs["online"].shape))
        for g in self.fast:
            may_withdraw[g] = inputs["online"][g]
            if self._stage.may_commit(self._units[g]):
                # Only where the binary itself is held at 1.
                may_be_off = np.logical_or.accumulate(inputs["may_stop"][g])
                may_withdraw[g] = (inputs["online"][g] & ~may_be_off) | inputs["must_be_on"][g]
            for t in np.flatnonzero(may_withdraw[g]).tolist():
                cost[g, t] = self._hourly_cost(inputs, g, t)
        return {"may_withdraw": may_withdraw, "withdrawn_cost": -self._weights_h * cost}

    def _hourly_cost(self, inputs: Inputs, g: int, t: int) -> float:
        """Of running at minimum, with the start cost spread over the minimum run."""
        unit, run_s = self._units[g], self._run_s[g]
        dollars = unit.no_load_cost + unit.marginal_cost * unit.p_min_mw
        mmbtu = unit.heat.no_load + unit.heat.rate * unit.p_min_mw if unit.heat else 0.0
        if unit.start_costs and inputs["online_for_s"][g, t] < run_s:
            off_s = inputs["off_before_s"][g, t]
            category = sum(off_s >= start.after_s for start in unit.start_costs[1:])
            dollars += unit.start_costs[category].cost * HOUR / run_s
            mmbtu += unit.start_heats[category] * HOUR / run_s
        if "heat_price_rise" in inputs:  # the unit's own costs are at its fuel's mean price
            dollars += inputs["heat_price_rise"][g, t] * mmbtu
        return dollars


def _minimum_run_s(case: Case, unit: Unit) -> int:
    """No run is shorter than an interval of the finest stage that may commit the unit."""
    steps_s = (stage.resolution_s for stage in case.timeline.stages if stage.may_commit(unit))
    return max(unit.min_up_s, min(steps_s))
