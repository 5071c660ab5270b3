"""The units' data as arrays, so that no run loops over units."""

import numpy as np

from festivpy.system.case import Case
from festivpy.system.clock import MINUTE, NEVER
from festivpy.system.starts import start_room_mw, stop_room_mw

_UNLIMITED_MW_PER_S = 1e9  # finite, so that no time multiplies it into a NaN


class Fleet:
    def __init__(self, case: Case) -> None:
        system, array = case.system, case.system.unit_array
        self.units = system.units
        self.is_thermal = array("kind") == "thermal"
        self.is_renewable = array("kind") == "renewable"
        self.p_min_mw = np.where(self.is_thermal, array("p_min_mw"), 0.0)
        self.p_max_mw = array("p_max_mw").astype(float)
        self.span_mw = self.p_max_mw - self.p_min_mw
        self.rise_mw_per_s = np.minimum(array("ramp_up_mw_per_min") / MINUTE, _UNLIMITED_MW_PER_S)
        self.fall_mw_per_s = np.minimum(array("ramp_down_mw_per_min") / MINUTE, _UNLIMITED_MW_PER_S)
        self.start_time_s, self.stop_time_s = array("start_time_s"), array("stop_time_s")
        self.min_up_s, self.min_down_s = array("min_up_s"), array("min_down_s")
        self.no_load_cost, self.marginal_cost = array("no_load_cost"), array("marginal_cost")
        self.stop_cost, self.must_run = array("stop_cost"), array("must_run")
        self.charge_mw, self.initial_mwh = array("charge_mw"), array("initial_mwh").astype(float)
        self.energy_mwh = array("energy_mwh")
        self.turnaround_s = self.stop_time_s + self.min_down_s + self.start_time_s
        finest_s = case.timeline.last.resolution_s
        self.start_room_mw = np.array([start_room_mw(unit, NEVER) for unit in self.units])
        self.stop_room_mw = np.array([stop_room_mw(unit, finest_s) for unit in self.units])
        self.descent_s = (self.span_mw - self.stop_room_mw) / np.maximum(self.fall_mw_per_s, 1e-9)
        self.planned_outages = [outage for outage in case.outages if outage.planned]

    def clear_of_work(self, g: int, from_s: int, stop_s: int) -> bool:
        """The unit can run from one time to the other, stop and rest, and meet no planned work."""
        rested_s = stop_s + self.stop_time_s[g] + self.min_down_s[g]
        return not any(
            work.unit == g and work.start_s < rested_s and work.end_s > from_s
            for work in self.planned_outages
        )
