"""Audit checks of the security limits, the reserve behind them and their prices."""

from collections.abc import Iterator

import numpy as np

from festivpy.audit.view import Check, StageDay
from festivpy.cube.store import Store
from festivpy.designs.security.audit.deployments import Deployments
from festivpy.designs.security.audit.flows import MonitoredFlows
from festivpy.designs.security.summary import CONGESTION_PARTS

_RELATIVE = 1e-6
_SHORT_TERM_PARTS = ("requirement", "balance", "congestion")


def checks(store: Store) -> Iterator[Check]:
    if any(store.has(stage, "cost_security") for stage in store.stages):
        limits = _Limits(store)
        yield Check("security", limits.check_overloads, ("flow",))
        yield Check("deployment", limits.check_backing)
        yield Check("security_prices", _check_prices)


class _Limits:
    def __init__(self, store: Store) -> None:
        self._flows = MonitoredFlows(store.system)

    def check_overloads(self, v: StageDay) -> None:
        """Every flow past a limit is reported, and paid for."""
        if not v.store.has(v.stage, "cost_security"):
            return
        system, flow_mw = v.system, self._flows.of_lines(v["flow"])
        hourly = np.zeros(v.valid.shape)
        if count := len(system.interface):
            over_mw = (abs(flow_mw) - system.monitored_limit)[..., -count:].clip(0)
            _compare(v, "interface_flow", flow_mw[..., -count:], system.interface)
            _compare(v, "interface_overload", over_mw, system.interface)
            hourly += over_mw.sum(axis=2) * system.line_overload_penalty
        if system.is_contingency.any():
            over_mw = self._flows.overload_after_outages(v["flow"])
            _compare(v, "contingency_overload", over_mw, system.monitored)
            hourly += over_mw.sum(axis=2) * system.contingency_overload_price
        for kind in CONGESTION_PARTS[1:]:
            hourly += self._after_deployment(v, kind, flow_mw)
        dollars = hourly * v.stage.step_hours
        error = abs(v["cost_security"] - dollars) - _RELATIVE * dollars - 0.01
        v.flag(
            "penalty differs from overloads at their prices ($)", error[..., None], names=["all"]
        )

    def _after_deployment(self, v: StageDay, kind: str, flow_mw: np.ndarray) -> np.ndarray | float:
        system, deployments = v.system, Deployments(v, self._flows.island)
        short_term, trips = kind == "short_term_reserve", kind != "regulation"
        if not deployments.products(kind) or (short_term and system.short_term_form == "none"):
            return 0.0
        limit_mw = system.monitored_after_event if trips else system.monitored_limit
        total_mw, hourly = np.zeros(flow_mw.shape), []
        for change_mw, happens in getattr(deployments, kind)():
            after_mw = flow_mw + self._flows.of_injections(change_mw)
            over_mw = (abs(after_mw) - limit_mw).clip(0) * happens[..., None]
            total_mw += over_mw
            hourly.append(over_mw.sum(axis=2) * system.event_overload_price)
            if short_term:
                hourly[-1] += abs(change_mw.sum(axis=2)) * system.event_imbalance_price
        _compare(v, f"{kind}_overload", total_mw, system.monitored)
        worst_only = trips and system.event_penalty == "worst"
        return np.max(hourly, axis=0) if worst_only else np.sum(hourly, axis=0)

    def check_backing(self, v: StageDay) -> None:
        """Only awards are deployed."""
        system, deployments = v.system, Deployments(v, self._flows.island)
        zones = system.security_zone
        if v.store.has(v.stage, "event") and "events_from_running_units" in system:
            v.flag("event of a unit that is not online (MW)", v["event"], ~v.online)
        if v.store.has(v.stage, "zonal_share"):
            share_mw = v["zonal_share"]
            spare_mw = system.feeds @ (v["reserve"] @ deployments.in_zone.T - share_mw)
            for k, product in enumerate(system.product):
                names = [f"{product} in {zone}" for zone in zones]
                v.flag("zone's share exceeds its awards (MW)", -spare_mw[:, :, k], names=names)
                v.flag("negative share (MW)", -share_mw[:, :, k], names=names)
        if v.store.has(v.stage, "short_term_deployment"):
            (k,), called_mw = deployments.products("short_term_reserve"), v["short_term_deployment"]
            award_mw = system.feeds[k] @ v["reserve"]
            v.flag("deployment beyond the award (MW)", called_mw.max(axis=2) - award_mw)
            v.flag("negative deployment (MW)", -called_mw.min(axis=2))
            apart = deployments.zone_island[:, None] != self._flows.island[system.unit_bus]
            v.flag("deployment on another island (MW)", (called_mw * apart).max(axis=2))
            missing_mw = v["event"] @ deployments.in_zone.T - called_mw.sum(axis=3)
            _compare(v, "short_term_imbalance", missing_mw, zones)


def _check_prices(v: StageDay) -> None:
    for whole, parts in (
        ("lmp_congestion", CONGESTION_PARTS),
        ("short_term_price", _SHORT_TERM_PARTS),
    ):
        names = [f"{whole}_{part}" for part in parts]
        if all(v.store.has(v.stage, name) for name in names):
            _compare(v, whole, np.sum([v[name] for name in names], axis=0), v.system.node)
    if v.store.has(v.stage, "deliverability_price"):
        price = v["reserve_price"][..., v.system.unit_zone] + v["deliverability_price"]
        v.flag("negative reserve price ($/MWh)", -price.min(axis=2))


def _compare(v: StageDay, name: str, expected: np.ndarray, names: np.ndarray) -> None:
    if v.store.has(v.stage, name):
        v.flag(f"{name} differs from what the rest implies", abs(v[name] - expected), names=names)
