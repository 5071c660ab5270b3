"""Cost, energy and commitment in the last stage's binding intervals."""

from typing import Any

import numpy as np

from festivpy.analysis.measures import delivered_mw, is_start
from festivpy.analysis.summary.section import Section
from festivpy.cube.catalogue import COST_PARTS, OPERATING_COST_PARTS
from festivpy.cube.store import Day
from festivpy.system.units import Phase


class Costs(Section):
    def add(self, day: Day) -> None:
        for part in COST_PARTS:
            self.sums[part] += day.binding(self.last, f"cost_{part}").sum()

    def result(self) -> dict[str, Any]:
        operating = sum(self.sums[part] for part in OPERATING_COST_PARTS)
        return {"cost": {**self.sums, "operating": operating, "total": sum(self.sums.values())}}


class Energy(Section):
    def add(self, day: Day) -> None:
        last, sums = self.last, self.sums
        for name in ("load", "shed", "surplus"):
            sums[name] += day.binding(last, name).sum() * last.step_hours
        unused_mw = day.binding(last, "available") - day.binding(last, "power")
        able = self.system.renewable & (day.binding(last, "phase") == Phase.ONLINE)
        sums["curtailed"] += np.maximum(unused_mw[able], 0).sum() * last.step_hours
        sums["output"] += delivered_mw(day, last).sum(axis=0) * last.step_hours
        for stage in self.store.stages:
            load_mw = day.binding(stage, "load")
            sums["value", stage.name] += (load_mw * day.binding(stage, "lmp")).sum()
            sums["weight", stage.name] += load_mw.sum()

    def result(self) -> dict[str, Any]:
        sums, fuel = self.sums, self.system.fuel_or_kind
        lmp = {
            stage.name: sums["value", stage.name] / weight
            if (weight := sums["weight", stage.name])
            else None
            for stage in self.store.stages
        }
        return {
            "energy_mwh": {name: sums[name] for name in ("load", "shed", "surplus", "curtailed")},
            "energy_by_fuel_mwh": {f: sums["output"][fuel == f].sum() for f in np.unique(fuel)},
            "prices": {"mean_lmp": lmp[self.last.name], "mean_lmp_by_stage": lmp},
        }


class Commitment(Section):
    """Thermal units only."""

    def add(self, day: Day) -> None:
        thermal, hours = self.system.thermal, self.last.step_hours
        phase, before = day.binding(self.last, "phase"), day.before("phase")
        online = thermal & (phase == Phase.ONLINE)
        self.sums["mean_online_units"] += online.sum() * hours
        self.sums["mean_online_capacity_mw"] += (online @ self.system.p_max).sum() * hours
        awarded = (day.binding(self.last, "reserve") > 1e-6).any(axis=1)
        self.sums["mean_offline_reserve_units"] += (awarded & (phase == Phase.OFF)).sum() * hours
        self.sums["starts"] += (thermal & is_start(before, phase)).sum()

    def result(self) -> dict[str, Any]:
        means = {key: total / self.hours for key, total in self.sums.items() if key != "starts"}
        return {"commitment": {**means, "starts": int(self.sums["starts"])}}
