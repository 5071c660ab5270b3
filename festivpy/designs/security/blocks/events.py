"""Security zones, and the event of each: the loss of its largest running thermal unit."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from festivpy.market.extension import Extension
from festivpy.market.records import Plan, RunResult
from festivpy.solve import Inputs, Point, Solution, Solver
from festivpy.system.case import Case
from festivpy.system.conditions import Conditions
from festivpy.system.network import Network
from festivpy.system.reserves import Zone
from festivpy.system.timeline import Stage

_MOST_RESOLVES = 2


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
        self._committable = np.array([stage.may_commit(unit) for unit in system.units])
        self.followers: list[Extension] = []  # those whose inputs depend on `size_mw`

    def inputs(
        self, start_s: int, conditions: Conditions, plans: Sequence[Plan]
    ) -> Mapping[str, np.ndarray]:
        """A first guess at the running units: those of the latest plan, and all that may start."""
        self._run = start_s, conditions, plans
        step_s = self._stage.resolution_s
        times_s = start_s + step_s * np.arange(conditions.steps)
        running = np.ones(conditions.available_mw.shape, dtype=bool)
        if plans:
            running = plans[-1].at(plans[-1].online, times_s) | self._committable[:, None]
        for outage in self._case.outages:
            if outage.end_s > start_s and (outage.planned or outage.start_s <= start_s):
                out = (times_s + step_s > outage.start_s) & (times_s < outage.end_s)
                running[outage.unit, out] = False
        return self._events_among(running)

    def solve(
        self, solver: Solver, inputs: Inputs, solve: Callable[[Inputs], Solution]
    ) -> Solution:
        """The events depend on the commitment, and the commitment on the events.

        So the run is solved again with the events of the units that it committed, and once more if
        that commits larger ones. If events and commitment still disagree, the commitment is kept
        and only the dispatch is solved again.
        """
        solution = solve(inputs)
        seconds, seen = solution.solver_seconds, np.zeros_like(inputs["online"])
        for _ in range(_MOST_RESOLVES):
            seen |= self._running(solution.point)
            revised = self._revised(seen)
            if np.array_equal(revised["event_lost_mw"], solution.point.inputs["event_lost_mw"]):
                break
            solution = solve({**inputs, **revised})
            seconds += solution.solver_seconds
        revised = self._revised(self._running(solution.point))
        if not all(np.array_equal(v, solution.point.inputs[k]) for k, v in revised.items()):
            solution = solver.reprice(solution, inputs=revised)
            seconds += solution.solver_seconds
        return replace(solution, solver_seconds=seconds)

    def _running(self, point: Point) -> np.ndarray:
        running = point.inputs["online"].copy()
        if self._committable.any():
            running[self._committable] = point["on"][self._committable] > 0.5
        return running

    def _revised(self, running: np.ndarray) -> dict[str, np.ndarray]:
        revised = self._events_among(running)
        for follower in self.followers:
            revised |= follower.inputs(*self._run)
        return revised

    def _events_among(self, running: np.ndarray) -> dict[str, np.ndarray]:
        by_zone_mw = self._candidates[:, :, None] * (self._run[1].available_mw * running)
        unit, self.size_mw = by_zone_mw.argmax(axis=1), by_zone_mw.max(axis=1)
        lost_mw = np.zeros((len(self.bus_zone), *unit.shape))
        buses = self._case.system.unit_bus[unit]
        lost_mw[buses, np.arange(self.count)[:, None], np.arange(unit.shape[1])] = self.size_mw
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
