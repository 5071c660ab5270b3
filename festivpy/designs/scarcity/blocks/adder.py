"""ERCOT's adder, worked out after the dispatch (Mehrtash et al., eqs. 1-3)."""

import numpy as np
from scipy.special import ndtr

from festivpy.designs.scarcity.data import Ordc
from festivpy.market.extension import Extension
from festivpy.market.records import RunResult
from festivpy.solve.point import Point
from festivpy.solve.search import Solution
from festivpy.system.clock import MINUTE
from festivpy.system.grid import System
from festivpy.system.timeline import Stage

_OFFLINE_S = 30 * MINUTE  # offline reserve is what idle units reach in this time


def ordc_adder(
    ordc: Ordc, price: np.ndarray, online_mw: np.ndarray, offline_mw: np.ndarray
) -> np.ndarray:
    """The mean of the hour's adder and that of its first half, when only online reserve helps."""
    mu_mw = ordc.mu_mw + 0.5 * ordc.sigma_mw
    hour = _lolp(online_mw + offline_mw - ordc.minimum_mw, mu_mw, ordc.sigma_mw)
    half_hour = _lolp(online_mw - ordc.minimum_mw, 0.5 * mu_mw, 0.707 * ordc.sigma_mw)
    return np.maximum(ordc.voll - price, 0.0) * (hour + half_hour) / 2


def _lolp(margin_mw: np.ndarray, mu_mw: float, sigma_mw: float) -> np.ndarray:
    # The probability jumps at the minimum, where solver noise must not decide the side.
    return np.where(margin_mw > 1e-6, ndtr((mu_mw - margin_mw) / sigma_mw), 1.0)


class OrdcAdder(Extension):
    """Counts all spare capacity, whether or not it holds an award."""

    def __init__(self, ordc: Ordc, system: System, stage: Stage) -> None:
        self._ordc, self._step_s, units = ordc, stage.resolution_s, system.units
        self._free = [g for g, unit in enumerate(units) if stage.may_commit(unit)]
        self._thermal, self._stores = system.of_kind("thermal"), system.of_kind("storage")
        self._demand = system.of_kind("demand")
        self._reach_mw = np.array([unit.offline_reach_mw(_OFFLINE_S) for unit in units])[:, None]
        self._down_s = system.unit_array("stop_time_s") + system.unit_array("min_down_s")
        weights = np.array([max(bus.load_mw, 0.0) for bus in system.buses])
        self._weights = weights if weights.any() else None

    def settle(self, solution: Solution, run: RunResult) -> None:
        online_mw, offline_mw = self._online_mw(solution.point), self._offline_mw(solution.point)
        price = np.average(run.lmp_energy, axis=0, weights=self._weights)
        run.extra["ordc_adder"] = ordc_adder(self._ordc, price, online_mw, offline_mw)
        run.extra["ordc_online"], run.extra["ordc_offline"] = online_mw, offline_mw

    def _online_mw(self, point: Point) -> np.ndarray:
        inputs, thermal, free, stores = point.inputs, self._thermal, self._free, self._stores
        top_mw = inputs["available_mw"].astype(float)
        top_mw[thermal] = (inputs["committed_mw"] + inputs["ceiling_mw"])[thermal]
        top_mw[self._demand] = 0.0  # demand can give up only what it takes
        if free:
            top_mw[free] = inputs["available_mw"][free] * point["on"][free].round()
        if stores:  # no more than they could keep up for one hour
            top_mw[stores] = np.minimum(top_mw[stores], point["energy"][stores])
        return np.maximum(top_mw - point["power"], 0.0).sum(axis=0)

    def _offline_mw(self, point: Point) -> np.ndarray:
        idle, free = point.inputs["idle"] & (point["power"] < 1e-6), self._free
        if free:
            times_s = self._step_s * np.arange(idle.shape[1])
            stopped_s = np.where(point["stop"][free] > 0.5, times_s, -np.inf)
            rested = times_s - np.maximum.accumulate(stopped_s, axis=1) >= self._down_s[free, None]
            idle[free] &= rested & (point["on"][free] < 0.5)
        return (np.minimum(self._reach_mw, point.inputs["available_mw"]) * idle).sum(axis=0)
