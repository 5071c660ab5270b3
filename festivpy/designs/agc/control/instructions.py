"""From a dispatch to what the loop follows: base points, awards, limits and trips."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from festivpy.cube.variables import parts_of
from festivpy.designs.agc.control.actuals import Actuals
from festivpy.designs.agc.control.interval import UNLIMITED_MW, Interval
from festivpy.designs.agc.data import Agc
from festivpy.market.records import RunResult
from festivpy.simulation.state import State
from festivpy.system.case import Case
from festivpy.system.clock import HOUR, MINUTE
from festivpy.system.units import Phase

_RECOVERY_S = 15 * MINUTE  # spinning reserve answers for as long as NERC allows to recover ACE
_NOISE_MW = 1e-6


@dataclass
class Handover:
    """What one interval's instructions leave to the next."""

    base_mw: np.ndarray  # (unit,) where the interpolated base points ended
    withheld_mw: np.ndarray  # (unit with a series,) how far below availability that was
    last_trip_s: int


class Instructions:
    def __init__(self, case: Case, agc: Agc) -> None:
        self._agc, array, self.actuals = agc, case.system.unit_array, Actuals(case, agc)
        self._interval_s, step_s = case.timeline.last.resolution_s, agc.law.step_s
        self._steps = self._interval_s // step_s
        self._progress = np.linspace(0, 1, self._steps + 1)[:, None]
        kind = array("kind")
        self._is_thermal, self._is_store = kind == "thermal", kind == "storage"
        self._is_demand = kind == "demand"
        self._floor_mw = np.select(
            [self._is_thermal, self._is_store, self._is_demand],
            [array("p_min_mw"), -array("charge_mw"), -array("p_max_mw")],
        ).astype(float)
        self._rise_mw, self._fall_mw = (
            np.minimum(array(f"ramp_{way}_mw_per_min") * step_s / MINUTE, UNLIMITED_MW)
            for way in ("up", "down")
        )
        self._capacity_mwh = np.where(self._is_store, array("energy_mwh"), np.inf)
        self._efficiency = array("efficiency").astype(float)
        self._link_loss = np.array([line.loss_share * line.dc for line in case.system.lines])
        trips = sorted((o.start_s, o.unit) for o in case.outages if not o.planned)
        self._trip_s, self._trip_unit = np.array(trips, dtype=int).reshape(-1, 2).T
        held = [case.reserves.products[k] for k in (*agc.up, *agc.spinning)]
        self._awards_overlap = any(
            a.name in b.shares_capacity_with or b.name in a.shares_capacity_with
            for a, b in combinations(held, 2)
        )

    def interval(
        self, state: State, now_s: int, run: RunResult, before: Handover, tripped: list[int]
    ) -> tuple[Interval, Handover]:
        """`tripped` are the units whose trip this dispatch is the first to know of."""
        load_mw, available_mw = self.actuals.at(now_s)
        available_mw = np.vstack([available_mw, available_mw[-1:]])
        base_mw, series = self._base_mw(run, before, available_mw), self.actuals.units
        # A derate, like a start or a stop, takes effect along the base point's path.
        ceiling_mw = np.maximum(base_mw, run.available[:, 0] * ~self._is_demand)
        ceiling_mw[:, series] = available_mw
        online = run.phase[:, 0] == Phase.ONLINE
        regulates = online & (~self._is_thermal | (state.phase == Phase.ONLINE))
        ramps = regulates & self._is_thermal  # the dispatch limits no other unit's ramp
        up_mw, down_mw, spinning_mw = self._awards_mw(run.reserve[:, :, 0] * regulates)
        trip_step = self._trip_steps(now_s, tripped)
        after_trip, last_trip_s = self._after_trips(now_s, trip_step, base_mw, before.last_trip_s)
        interval = Interval(
            base_mw=base_mw,
            ceiling_mw=ceiling_mw,
            floor_mw=np.where(regulates, self._floor_mw, np.minimum(self._floor_mw, 0.0)),
            demand_mw=load_mw - run.shed[:, 0].sum() + self._losses_mw(run),
            up_mw=up_mw,
            down_mw=down_mw,
            spinning_mw=spinning_mw,
            after_trip=after_trip,
            rise_mw=np.where(ramps, self._rise_mw, UNLIMITED_MW),
            fall_mw=np.where(ramps, self._fall_mw, UNLIMITED_MW),
            trip_step=trip_step,
            capacity_mwh=self._capacity_mwh,
            efficiency=self._efficiency,
            inflow_mw=self._inflow_mw(state, run),
        )
        end_mw = base_mw[-1] * (trip_step >= self._steps)
        return interval, Handover(end_mw, available_mw[-1] - end_mw[series], last_trip_s)

    def _base_mw(self, run: RunResult, before: Handover, available_mw: np.ndarray) -> np.ndarray:
        """From the last base point to the new one. A renewable that is not curtailed runs free."""
        base_mw = before.base_mw + self._progress * (run.power[:, 0] - before.base_mw)
        series = self.actuals.units
        curtailed = run.power[series, 0] < run.available[series, 0] - _NOISE_MW
        curtailed |= run.phase[series, 0] == Phase.OUTAGE
        free_mw = available_mw - (1 - self._progress) * before.withheld_mw
        base_mw[:, series] = np.where(curtailed, base_mw[:, series], free_mw).clip(0, available_mw)
        return base_mw

    def _awards_mw(self, reserve_mw: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        agc, reserve_mw = self._agc, np.where(reserve_mw > _NOISE_MW, reserve_mw, 0.0)
        up_mw, down_mw = (
            reserve_mw[list(agc.up)].sum(axis=0),
            reserve_mw[list(agc.down)].sum(axis=0),
        )
        spinning_mw = reserve_mw[list(agc.spinning)]
        if self._awards_overlap:  # then only the largest award is sure to have room
            return up_mw, down_mw, np.maximum(spinning_mw.max(axis=0) - up_mw, 0.0)
        return up_mw, down_mw, spinning_mw.sum(axis=0)

    def _trip_steps(self, now_s: int, tripped: list[int]) -> np.ndarray:
        trip_step = np.full(len(self._floor_mw), self._steps)
        inside = slice(*np.searchsorted(self._trip_s, [now_s + 1, now_s + self._interval_s]))
        steps = -((now_s - self._trip_s[inside]) // self._agc.law.step_s)
        np.minimum.at(trip_step, self._trip_unit[inside], steps)
        trip_step[tripped] = 0
        return trip_step

    def _after_trips(
        self, now_s: int, trip_step: np.ndarray, base_mw: np.ndarray, last_trip_s: int
    ) -> tuple[np.ndarray, int]:
        """The steps within the recovery time after a trip, and the time of the latest trip."""
        times_s = now_s + self._agc.law.step_s * np.arange(self._steps)
        latest_s = np.full(self._steps, last_trip_s)
        for g in np.flatnonzero(trip_step < self._steps):
            if base_mw[(k := trip_step[g]), g] > _NOISE_MW:
                latest_s[k:] = np.maximum(latest_s[k:], times_s[k])
        return times_s < latest_s + _RECOVERY_S, int(latest_s[-1])

    def _losses_mw(self, run: RunResult) -> float:
        taken = (run.extra[name] for name in parts_of("withdrawal") if name in run.extra)
        return self._link_loss @ run.flow[:, 0] + sum(mw[:, 0].sum() for mw in taken)

    def _inflow_mw(self, state: State, run: RunResult) -> np.ndarray:
        """What the dispatch has a store gain, beyond its charging and discharging."""
        gain_mw = (run.energy[:, 0] - state.energy_mwh) * HOUR / self._interval_s
        inflow_mw = gain_mw + run.power[:, 0] + (1 - self._efficiency) * run.charge[:, 0]
        return np.where(self._is_store & (inflow_mw > 1e-4), inflow_mw, 0.0)
