"""Fuel, emissions, spilled water and demand that bids. Each appears only where a system has it."""

from typing import Any

import numpy as np

from festivpy.analysis.measures import bid_prices, delivered_mw, fuel_use_mmbtu
from festivpy.analysis.settlement.lines import two_settlements
from festivpy.analysis.summary.section import Section
from festivpy.cube.store import Day


class Fuel(Section):
    def add(self, day: Day) -> None:
        if "heat_rate" in self.system and "heat_rate" in day.system:
            self.sums["mmbtu"] += fuel_use_mmbtu(day).sum(axis=0)

    def result(self) -> dict[str, Any]:
        if not self.sums:
            return {}
        system, mmbtu, fuel = self.system, self.sums["mmbtu"], self.system.fuel_or_kind
        burns = system.no_load_heat + system.heat_rate + np.nansum(system.start_heat, axis=1) > 0
        found = {"fuel_mmbtu": {f: mmbtu[fuel == f].sum() for f in np.unique(fuel[burns])}}
        if "emission_rate" in system:
            tonnes = system.emission_rate @ mmbtu
            found["emissions_t"] = dict(zip(system.pollutant, tonnes, strict=True))
        return found


class Water(Section):
    def add(self, day: Day) -> None:
        for name in ("inflow", "spill") if self.store.has(self.last, "inflow") else ():
            self.sums[name] += day.binding(self.last, name).sum() * self.last.step_hours

    def result(self) -> dict[str, Any]:
        return {"energy_mwh": dict(self.sums)}


class Demand(Section):
    """What demand units took, what it was worth at their bids, and what they paid for it."""

    def add(self, day: Day) -> None:
        demand, last, bus = self.system.demand, self.last, self.system.unit_bus
        if not demand.any():
            return
        self.sums["served_mwh"] -= delivered_mw(day, last)[:, demand].sum() * last.step_hours
        hourly = day.binding(last, "power") * bid_prices(day, last)
        self.sums["value"] -= hourly.sum() * last.step_hours
        revenue = two_settlements(
            day, lambda s: delivered_mw(day, s), lambda s: day.binding(s, "lmp")[:, bus]
        )
        self.sums["payments"] -= revenue[demand].sum()

    def result(self) -> dict[str, Any]:
        return {"demand": dict(self.sums)} if self.sums else {}
