"""Real-time offers at the strikes: one price above the day-ahead schedule, and one below it."""

from collections.abc import Mapping, Sequence

import numpy as np
from pyomo.core import quicksum

from festivpy.designs.flexibility.data import Flexibility
from festivpy.market.extension import Extension
from festivpy.market.model import StageModel
from festivpy.market.records import Plan, RunResult
from festivpy.solve.search import Solution
from festivpy.system.conditions import Conditions


class StrikeOffers(Extension):
    """The offers steer the run and set its prices. Reported cost stays on the cost curves."""

    def __init__(self, flexibility: Flexibility) -> None:
        self._sellers = flexibility.sellers

    def add_block(self, m: StageModel) -> None:
        self._stage, self._p_min_mw = m.stage, m.system.unit_array("p_min_mw")[:, None]
        strikes = {
            g: seller.strikes
            for g, seller in self._sellers.items()
            if len({*seller.strikes, *(segment.price for segment in m.units[g].curve)}) > 1
        }
        self._curves = {g: m.units[g].curve for g in strikes}
        self._find_segments(m)
        slots = m.over_steps(g for g, (up, down) in strikes.items() if up > down)
        m.decision("above_schedule", slots, m.unit_shape)
        m.given("scheduled_mw", slots)  # above minimum
        rows = []
        for (g, t), mw in m.above_schedule.items():
            rows.append(m.above_minimum[g, t] - mw <= m.scheduled_mw[g, t])
            m.add_cost(m.step_hours * (strikes[g][0] - strikes[g][1]) * mw)
        m.add_rows("schedule_exceeded", rows)
        on_curves = {}
        for g, t in m.over_steps(strikes):
            curve = enumerate(m.units[g].curve)
            on_curves[g, t] = quicksum(
                m.step_hours * s.price * m.segment[g, k, t] for k, s in curve
            )
            m.add_cost(m.step_hours * strikes[g][1] * m.above_minimum[g, t] - on_curves[g, t])
        m.output("replaced_cost", on_curves, m.unit_shape)
        m.output("offered_mw", {slot: m.above_minimum[slot] for slot in on_curves}, m.unit_shape)

    def _find_segments(self, m: StageModel) -> None:
        """(segment, unit, 1) arrays of where each begins above minimum, its width and price."""
        depth = max(map(len, self._curves.values()), default=0)
        self._from_mw, self._width_mw, self._price = np.zeros((3, depth, len(m.units), 1))
        for g, curve in self._curves.items():
            ends_mw = np.array([segment.up_to_mw for segment in curve]) - m.units[g].p_min_mw
            self._from_mw[1 : len(curve), g, 0] = ends_mw[:-1]
            self._width_mw[: len(curve), g, 0] = np.diff(ends_mw, prepend=0.0)
            self._price[: len(curve), g, 0] = [segment.price for segment in curve]

    def inputs(
        self, start_s: int, conditions: Conditions, plans: Sequence[Plan]
    ) -> Mapping[str, np.ndarray]:
        times_s = start_s + self._stage.resolution_s * np.arange(conditions.steps)
        return {
            "scheduled_mw": np.maximum(
                plans[0].at(plans[0].run.power, times_s) - self._p_min_mw, 0.0
            )
        }

    def read(self, solution: Solution, run: RunResult) -> None:
        # With their prices taken out of the objective, the segments fill in any order.
        point = solution.point
        filled_mw = np.minimum(np.maximum(point["offered_mw"] - self._from_mw, 0), self._width_mw)
        in_order = self._stage.step_hours * (self._price * filled_mw).sum(axis=(0, 1))
        run.cost_production = run.cost_production + in_order - point["replaced_cost"].sum(0)
