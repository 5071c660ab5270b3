"""Reservoirs: their inflow, and what their water is worth at the end of a horizon.

The first stage has the scenario's target and water value. The duals of its energy balances then
say what the water is worth in each hour, and later stages offer it at that.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from festivpy.market.extension import Extension
from festivpy.market.model import StageModel
from festivpy.market.records import Plan, RunResult
from festivpy.market.storage import TIE_BREAK
from festivpy.solve import Solution
from festivpy.system.conditions import INFLOW, Conditions


class Water(Extension):
    def add_block(self, m: StageModel) -> None:
        self._schedules, self._step_s = m.system.schedules, m.step_s
        self._initial_mwh = m.system.unit_array("initial_mwh").astype(float)
        units = np.arange(len(m.units))
        self._is_reservoir = np.isin(units, self._schedules.reservoirs)
        used = {g: m.previous_mwh[g] - m.energy[g, m.steps[-1]] for g in self._schedules.reservoirs}
        m.output("water_used", used, units.shape)
        m.varying_cost("water_used", "end_value")
        m.price("stored_energy", m.unit_shape)

    def inputs(
        self, start_s: int, conditions: Conditions, plans: Sequence[Plan]
    ) -> Mapping[str, np.ndarray]:
        end_s = start_s + conditions.steps * self._step_s
        ending = self._as_planned(plans[0], end_s) if plans else self._as_stated(end_s)
        return {"inflow_mw": conditions.series(INFLOW), **ending}

    def _as_stated(self, end_s: int) -> dict[str, np.ndarray]:
        value, target_mwh = np.zeros(len(self._initial_mwh)), self._initial_mwh.copy()
        for g, values in self._schedules.water_values.items():
            value[g], target_mwh[g] = values.held(end_s - 1), 0.0
        for g, targets in self._schedules.targets_mwh.items():
            target_mwh[g] = targets.interpolated(end_s)
        return {"end_value": value, "target_mwh": target_mwh, "spare_mwh": 0 * value}

    def _as_planned(self, plan: Plan, end_s: int) -> dict[str, np.ndarray]:
        """Water that the rest of the plan never uses is spare. A tie keeps to the plan."""
        step = min((end_s - 1 - plan.start_s) // plan.step_s, plan.conditions.steps - 1)
        value = np.maximum(plan.run.extra["water_value"][:, step] - TIE_BREAK, 0.0)
        return {"end_value": value, "spare_mwh": plan.run.energy[:, step:].min(axis=1)}

    def read(self, solution: Solution, run: RunResult) -> None:
        point = solution.point
        run.extra["water_value"] = -solution.duals["stored_energy"] * self._is_reservoir[:, None]
        if self._schedules.inflow_units:
            run.extra |= {"inflow": point.inputs["inflow_mw"], "spill": point["spill"]}
