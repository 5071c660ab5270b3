"""Each reserve product, in the last stage that buys it."""

from typing import Any

import numpy as np

from festivpy.analysis.measures import net_load_parts_mw
from festivpy.analysis.summary.section import Section
from festivpy.cube.store import Day, Store
from festivpy.system.units import Phase

_BY_ZONE = {
    "requirement": "mean_requirement_mw",
    "shortage": "mean_shortage_mw",
    "reserve_price": "mean_price",
}
_TOLERANCE_MW = 1e-6


class Reserves(Section):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self.stage_of = {
            k: store.stages[np.flatnonzero(bought)[-1]]
            for k, bought in enumerate(self.system.bought)
            if bought.any()
        }
        self.outermost = {k: self._outermost_zones(k) for k in self.stage_of}

    def _outermost_zones(self, product: int) -> list[int]:
        """The zones whose requirements add up to the product's total."""
        in_zone, zones = self.system.in_zone, []
        covered = np.zeros(in_zone.shape[1], dtype=bool)
        for z in np.argsort(-in_zone.sum(axis=1), kind="stable"):
            if self.system.required[product, z] and not covered[in_zone[z]].any():
                zones.append(int(z))
                covered |= in_zone[z]
        return zones or [0]

    def add(self, day: Day) -> None:
        first = self.store.first
        forecast_mw = day.on_last_grid(first, np.subtract(*net_load_parts_mw(day, first)))
        miss_mw = np.subtract(*net_load_parts_mw(day, self.last)) - forecast_mw
        for k, stage in self.stage_of.items():
            for name in _BY_ZONE:
                self.sums[k, name] += day.binding(stage, name)[:, k].sum(axis=0) * stage.step_hours
            if self.store.has(stage, "deployed"):
                deployed_mw = day.binding(stage, "deployed")[:, k, self.outermost[k]]
                self.sums[k, "deployed"] += deployed_mw.sum() * stage.step_hours
            award_mw = day.binding(stage, "reserve")[:, k]
            offline = (award_mw > _TOLERANCE_MW) & (day.binding(stage, "phase") == Phase.OFF)
            self.sums[k, "award"] += award_mw.sum() * stage.step_hours
            self.sums[k, "offline"] += offline.sum() * stage.step_hours
            cascaded_mw = self.system.feeds[k] @ day.binding(stage, "requirement")
            required_mw = cascaded_mw[:, self.outermost[k]].sum(axis=1)
            self.sums[k, "required"] += required_mw.sum()
            covered = miss_mw <= day.on_last_grid(stage, required_mw) + _TOLERANCE_MW
            self.sums[k, "covered"] += covered.sum() * self.last.step_hours

    def result(self) -> dict[str, Any]:
        return {"reserves": {self.system.product[k]: self._product(k) for k in self.stage_of}}

    def _product(self, k: int) -> dict[str, Any]:
        by_zone = {key: self.sums[k, name] / self.hours for name, key in _BY_ZONE.items()}
        outer, zones = self.outermost[k], self.system.zone
        product = {
            "stage": self.stage_of[k].name,
            "mean_requirement_mw": by_zone["mean_requirement_mw"][outer].sum(),
            "mean_award_mw": self.sums[k, "award"] / self.hours,
            "mean_shortage_mw": by_zone["mean_shortage_mw"][outer].sum(),
            "deployed_mw": self.sums[k, "deployed"] / self.hours,
            "mean_price": by_zone["mean_price"][outer].mean(),
            "mean_offline_units": self.sums[k, "offline"] / self.hours,
        }
        if self.system.up[k] and len(self.store.stages) > 1:
            required = self.sums[k, "required"] > 0  # with nothing required, nothing is covered
            product["coverage"] = self.sums[k, "covered"] / self.hours if required else None
        if len(zones) > 1:
            product["zones"] = {
                zone: {key: means[z] for key, means in by_zone.items()}
                for z, zone in enumerate(zones)
            }
        return product
