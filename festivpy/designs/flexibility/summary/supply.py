"""Who supplies flexibility, how much, and at what day-ahead price."""

from typing import Any

import numpy as np

from festivpy.analysis.summary.section import Section
from festivpy.cube.store import Day, Store
from festivpy.designs.flexibility.data import SIDES
from festivpy.designs.flexibility.quantities import (
    SOLD_MW,
    awards_mw,
    day_ahead_prices,
    net_load_mw,
    net_load_quantiles_mw,
)
from festivpy.designs.flexibility.variables import product_of
from festivpy.system.units import Phase

_DURATION = np.linspace(100, 0, 21)  # percentiles, highest price first


class Supply(Section):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        later_s = [stage.commits_s for stage in store.stages[1:] if stage.commits_s is not None]
        self.slow = self.system.thermal & (self.system.start_time > max(later_s, default=-1))
        self.prices: list[np.ndarray] = []

    def add(self, day: Day) -> None:
        first, sums = self.store.first, self.sums
        hours, online = first.step_hours, day.binding(first, "phase") == Phase.ONLINE
        award_mw, quantiles_mw = awards_mw(day), net_load_quantiles_mw(day)
        sums["award"] += award_mw.sum(axis=0) * hours
        sums["offline"] += (award_mw * ~online[:, None]).sum(axis=(0, 2)) * hours
        sums["slow"] += (online & self.slow).sum() * hours
        above_mw = net_load_mw(day, first, "power") - np.median(quantiles_mw, axis=1)
        sums["above"] += (above_mw > 1e-3).sum() * hours
        if product_of(self.store) != "none":
            self.prices.append(day_ahead_prices(day))

    def result(self) -> dict[str, Any]:
        section = {
            "mean_day_ahead_only_units": self.sums["slow"] / self.hours,
            "schedule_above_median_share": self.sums["above"] / self.hours,
        }
        if self.prices:
            section |= {side: self._mix(k) | self._price(k) for k, side in enumerate(SIDES)}
        return {"flexibility": section}

    def _mix(self, side: int) -> dict[str, Any]:
        award_mwh, strike = self.sums["award"][side], self.system.strike[side]
        total_mwh, sold = award_mwh.sum(), award_mwh > SOLD_MW
        if not sold.any():
            return {"mean_award_mw": 0.0}
        share, fuel = award_mwh / total_mwh, self.system.fuel_or_kind
        return {
            "mean_award_mw": total_mwh / self.hours,
            "mean_strike": share[sold] @ strike[sold],
            "day_ahead_only_share": share @ self.slow,
            "offline_share": self.sums["offline"][side] / total_mwh,
            "share_by_fuel": {name: share @ (fuel == name) for name in np.unique(fuel[sold])},
            "share_by_strike": [
                [price, share @ (strike == price)] for price in np.unique(strike[sold])
            ],
        }

    def _price(self, side: int) -> dict[str, Any]:
        prices = np.concatenate(self.prices)[:, side]
        if not len(prices := prices[~np.isnan(prices)]):
            return {}
        return {
            "mean_price": prices.mean(),
            "price_duration": np.percentile(prices, _DURATION).tolist(),
        }
