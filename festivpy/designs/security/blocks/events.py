"""Security zones, and the event of each: the loss of its largest thermal unit."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from scipy import sparse

from festivpy.market.extension import Extension
from festivpy.market.records import Plan, RunResult
from festivpy.solve.search import Solution
from festivpy.system.case import Case
from festivpy.system.conditions import Conditions
from festivpy.system.network import Network
from festivpy.system.reserves import Zone
from festivpy.system.timeline import Stage


class Events(Extension):
    """An event takes the unit's whole capacity, and so its own awards as well as its output."""

    def __init__(self, case: Case, zones: Sequence[Zone], network: Network, stage: Stage) -> None:
        self._case, self._stage, system = case, stage, case.system
        self.count = len(zones)
        self.bus_zone = np.zeros(len(system.buses), dtype=int)
        for z, zone in enumerate(zones):
            self.bus_zone[list(zone.buses)] = z
        self.unit_zone = self.bus_zone[system.unit_bus]
        self.island = network.island[[min(zone.buses) for zone in zones]]
        in_zone = self.unit_zone == np.arange(self.count)[:, None]
        self._candidates = in_zone & (system.unit_array("kind") == "thermal")
        self._free = np.array([stage.may_commit(unit) for unit in system.units])

    def inputs(
        self, start_s: int, conditions: Conditions, plans: Sequence[Plan]
    ) -> Mapping[str, np.ndarray]:
        step_s, steps = self._stage.resolution_s, np.arange(conditions.steps)
        times_s = start_s + step_s * steps
        capacity_mw = conditions.available_mw.copy()
        if plans:
            capacity_mw *= plans[-1].at(plans[-1].online, times_s) | self._free[:, None]
        for outage in self._case.outages:
            if outage.end_s > start_s and (outage.planned or outage.start_s <= start_s):
                out = (times_s + step_s > outage.start_s) & (times_s < outage.end_s)
                capacity_mw[outage.unit, out] = 0.0
        by_zone_mw = self._candidates[:, :, None] * capacity_mw
        unit, self.size_mw = by_zone_mw.argmax(axis=1), by_zone_mw.max(axis=1)
        lost_mw = np.zeros((len(self.bus_zone), *unit.shape))
        buses = self._case.system.unit_bus[unit]
        lost_mw[buses, np.arange(self.count)[:, None], steps] = self.size_mw
        return {"event_mw": self.size_mw, "event_unit": unit, "event_lost_mw": lost_mw}

    def read(self, solution: Solution, run: RunResult) -> None:
        inputs, run.extra["event"] = solution.point.inputs, np.zeros_like(run.power)
        steps = np.arange(run.power.shape[1])
        np.add.at(run.extra["event"], (inputs["event_unit"], steps), inputs["event_mw"])

    def zonal_spread(self, products: Iterable[int]) -> sparse.csr_array:
        """(zone, bus) shares in which a zone's reserve is taken to appear: its providers' p_max."""
        system, design = self._case.system, self._case.reserves
        units = sorted({g for k in products for g in design.products[k].eligible})
        zone, p_max_mw = self.unit_zone[units], system.unit_array("p_max_mw")[units]
        total_mw = np.bincount(zone, p_max_mw, self.count)[zone]
        share = np.divide(p_max_mw, total_mw, out=np.zeros(len(units)), where=total_mw > 0)
        shape = (self.count, len(self.bus_zone))
        return sparse.csr_array((share, (zone, system.unit_bus[units])), shape=shape)
