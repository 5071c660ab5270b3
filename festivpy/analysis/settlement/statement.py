"""One day's payments set against suppliers' costs."""

from functools import cached_property

import numpy as np

from festivpy.analysis.measures import production_cost_per_hour, unit_costs
from festivpy.analysis.settlement.failures import buyback_after_failure
from festivpy.analysis.settlement.lines import Line, market_lines
from festivpy.cube.store import Day
from festivpy.hooks import Hook, gathered
from festivpy.system.units import Phase


class Statement:
    """Arrays are in $ and end in the unit axis. Costs are those of the last stage."""

    def __init__(self, day: Day) -> None:
        self._day, system, last = day, day.system, day.store.last
        power_mw, phase, charge_mw = (
            day.binding(last, name) for name in ("power", "phase", "charge")
        )
        self._hourly_cost = production_cost_per_hour(
            system, power_mw, phase, charge_mw, unit_costs(day, last)
        )
        self.production_cost = self._hourly_cost.sum(axis=0) * last.step_hours
        self.fixed_cost = day.binding(last, "fixed_cost").sum(axis=0)
        self.offer_cost = day.binding(last, "reserve").sum(axis=0) * system.offer * last.step_hours
        self.cost = self.production_cost + self.fixed_cost + self.offer_cost.sum(axis=0)

        self.lines = list(market_lines(day))
        self.lines += gathered(Hook.SETTLEMENT, day)
        self.revenue, at_own_risk = np.zeros((2, len(system.unit)))
        for line in self.lines:
            if line.party == "suppliers":
                self.revenue += line.dollars
                at_own_risk += line.dollars if line.own_risk else 0.0
        # Uplift covers only what it cost to follow the operator's instructions.
        credited = self.revenue - at_own_risk + buyback_after_failure(day)
        self.uplift = np.where(system.thermal, np.maximum(self.cost - credited, 0), 0)
        self.lines.append(Line("load", "uplift", self.uplift.sum()))

    def total(self, party: str) -> float:
        return float(sum(np.sum(line.dollars) for line in self.lines if line.party == party))

    @property
    def imbalance(self) -> float:
        """What load pays, less what everyone else gets."""
        received = sum(self.total(party) for party in ("suppliers", "network", "operator"))
        return self.total("load") - received - self.uplift.sum()

    @cached_property
    def lost_opportunity(self) -> np.ndarray:
        """(product, unit): the margin on capacity held for online up reserve.

        Davoudi et al., eqs. 16-20. Products that share capacity divide it by their awards.
        """
        day, system, last = self._day, self._day.system, self._day.store.last
        power_mw = day.binding(last, "power")
        producing = (day.binding(last, "phase") == Phase.ONLINE) & (power_mw > 1e-6)
        average_cost = self._hourly_cost / np.where(producing, power_mw, 1)
        margin = np.maximum(day.binding(last, "lmp")[:, system.unit_bus] - average_cost, 0)
        award_mw = day.binding(last, "reserve") * system.up[:, None]
        total_mw = award_mw.sum(axis=1)
        held = system.capacity_held_mw(award_mw, system.up) / np.where(total_mw > 0, total_mw, 1)
        return np.einsum("tku,tu->ku", award_mw, margin * producing * held) * last.step_hours
