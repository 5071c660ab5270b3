"""What each event does to the bus injections, worked out again from the cube."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from festivpy.audit.view import StageDay


class Event(NamedTuple):
    change_mw: np.ndarray  # (run, step, bus)
    happens: np.ndarray  # (run, step)


class Deployments:
    def __init__(self, v: StageDay, bus_island: np.ndarray) -> None:
        self._v, system = v, v.system
        self.in_zone = system.in_security_zone[:, system.unit_bus]  # (zone, unit)
        self.zone_island = bus_island[system.in_security_zone.argmax(axis=1)]
        self._bought = system.bought[:, v.store.stages.index(v.stage)]
        self._at_bus = sparse.eye_array(len(system.node), format="csr")[system.unit_bus]

    def products(self, kind: str) -> list[int]:
        """Those that this stage buys and deploys, in order."""
        rank = getattr(self._v.system, f"{kind}_rank")
        return [k for k in np.argsort(rank).tolist() if rank[k] and self._bought[k]]

    def regulation(self) -> Iterator[Event]:
        v = self._v
        for sign, chosen in ((1, v.system.up), (-1, ~v.system.up)):
            products = [k for k in self.products("regulation") if chosen[k]]
            unit_mw = np.zeros(v.power.shape)
            for k in products:
                required = v["requirement"][:, :, k, :1] > 0
                unit_mw += (required * v["zonal_share"][:, :, k]) @ self._spread(k)
            happens = (v["requirement"][:, :, products, 0] > 0).any(axis=2)
            yield Event(self._by_bus(sign * unit_mw), np.asarray(happens))

    def contingency_reserve(self) -> Iterator[Event]:
        v = self._v
        for z, inside in enumerate(self.in_zone):
            unit_mw = -v["event"] * inside
            size_mw = left_mw = -unit_mw.sum(axis=2)
            for k in self.products("contingency_reserve"):
                required_mw = v["requirement"][:, :, k, 0]
                factor = left_mw.clip(0, required_mw) / np.where(required_mw > 0, required_mw, 1)
                share_mw = v["zonal_share"][:, :, k] * (self.zone_island == self.zone_island[z])
                unit_mw += (np.rint(100 * factor)[..., None] / 100 * share_mw) @ self._spread(k)
                left_mw = left_mw - required_mw
            yield Event(self._by_bus(unit_mw), size_mw > 0)

    def short_term_reserve(self) -> Iterator[Event]:
        v, (k,) = self._v, self.products("short_term_reserve")
        for z, inside in enumerate(self.in_zone):
            lost_mw, called_mw = v["event"] * inside, v["short_term_deployment"][:, :, z]
            if v.system.short_term_form == "zonal":
                called_mw = called_mw @ self.in_zone.T @ self._spread(k)
            yield Event(self._by_bus(called_mw - lost_mw), lost_mw.sum(axis=2) > 0)

    def _spread(self, k: int) -> np.ndarray:
        """(zone, unit) share of the capacity that may provide the product."""
        system = self._v.system
        capacity_mw = self.in_zone * system.p_max * (system.feeds[k] @ system.eligible > 0)
        return capacity_mw / capacity_mw.sum(axis=1, keepdims=True).clip(1e-9)

    def _by_bus(self, unit_mw: np.ndarray) -> np.ndarray:
        flat_mw = np.nan_to_num(unit_mw).reshape(-1, unit_mw.shape[2]) @ self._at_bus
        return flat_mw.reshape(*unit_mw.shape[:2], -1)
