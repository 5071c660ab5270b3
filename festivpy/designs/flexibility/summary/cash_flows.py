"""The operator's balance, and the daily cash flows of sellers and buyers."""

from collections import defaultdict
from typing import Any

import numpy as np

from festivpy.analysis.summary.section import Section
from festivpy.cube.store import Day, Store
from festivpy.designs.flexibility.data import SIDES
from festivpy.designs.flexibility.payments import payments
from festivpy.designs.flexibility.quantities import real_time_prices
from festivpy.designs.flexibility.summary.costs import running_cost, strike_markup
from festivpy.system.clock import DAY


class CashFlows(Section):
    """Each side is one account: all thermal units, and all of load and renewables."""

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self.daily: dict[str, defaultdict[str, list[float]]] = {
            party: defaultdict(list) for party in ("sellers", "buyers")
        }

    def add(self, day: Day) -> None:
        paid, sums = payments(day), self.sums
        flows: dict[str, dict[str, float]] = {"sellers": {}, "buyers": {}}
        for market, receipts in paid._asdict().items():
            for party, dollars in (
                ("sellers", receipts.sellers.sum(2)),
                ("buyers", receipts.buyers),
            ):
                sums[f"{market}_{party}"] += dollars.sum()
                for side, total in zip(SIDES, dollars.sum(axis=0), strict=True):
                    flows[party][f"{market}_{side}"] = total
        balance = (paid.day_ahead.operator + paid.real_time.operator).sum(axis=1)
        sums["balance"] += balance.sum()
        sums["worst"] = max(sums["worst"], np.abs(balance).max())

        for party, energy in zip(flows, self._energy(day), strict=True):
            flows[party]["real_time_energy"] = energy
            flows[party]["total"] = sum(flows[party].values())
        extra_cost = running_cost(day, self.last) - running_cost(day, self.store.first)
        flows["sellers"]["margin"] = (
            flows["sellers"]["total"] - extra_cost - strike_markup(day).sum()
        )
        for party, own in flows.items():
            for name, total in own.items():
                self.daily[party][name].append(total * DAY / (day.end_s - day.start_s))

    def _energy(self, day: Day) -> tuple[float, float]:
        """What deviations from the day-ahead schedule earn, for sellers and for buyers."""
        system, first, price = self.system, self.store.first, real_time_prices(day)

        def moved_mwh(name: str) -> np.ndarray:
            scheduled_mw = day.on_last_grid(first, day.binding(first, name))
            return (day.binding(self.last, name) - scheduled_mw) * self.last.step_hours

        units = (moved_mwh("power") * price[:, system.unit_bus]).sum(axis=0)
        load = ((moved_mwh("load") - moved_mwh("shed")) * price).sum()
        return float(units @ system.thermal), float(units @ system.renewable - load)

    def result(self) -> dict[str, Any]:
        sums = self.sums
        settled = {
            f"{market}_{party}": sums[f"{market}_{party}"]
            for market in ("day_ahead", "real_time")
            for party in self.daily
        }
        cost = sums["day_ahead_sellers"]
        settled |= {
            "operator_balance": sums["balance"],
            "largest_interval_balance": sums["worst"],
            "recovered_share": 1 + sums["balance"] / cost if abs(cost) > 0.005 else None,
        }
        daily = {
            f"{party}_daily": {name: _spread(values) for name, values in own.items()}
            for party, own in self.daily.items()
        }
        return {"flexibility": {"settlement": settled, **daily}}


def _spread(values: list[float]) -> dict[str, Any]:
    return {"mean": np.mean(values), "std": np.std(values, ddof=1) if len(values) > 1 else None}
