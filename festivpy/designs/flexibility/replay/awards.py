"""What a day-ahead result leaves to the simple real-time model (Spyrou et al., eqs. 12-16)."""

from dataclasses import dataclass

import numpy as np

from festivpy.analysis.measures import is_running
from festivpy.cube.store import Day
from festivpy.designs.flexibility.quantities import SOLD_MW, awards_mw


@dataclass(frozen=True)
class Awards:
    """Of the units that hold any. Arrays are (unit, step) or (unit,). Rates are $ per step."""

    up_mw: np.ndarray
    down_mw: np.ndarray
    scheduled_on: np.ndarray
    up_rate: np.ndarray  # per MW
    down_rate: np.ndarray
    no_load_rate: np.ndarray
    start_cost: np.ndarray
    shortage_rate: float
    surplus_rate: float  # what a MW left over is worth

    @property
    def startable(self) -> np.ndarray:
        """Positions of the units that sold up while off."""
        return np.flatnonzero((self.up_mw * ~self.scheduled_on).any(axis=1))

    @property
    def scheduled_start_cost(self) -> float:
        """Of the startable units, whose starts the model counts afresh."""
        on = self.scheduled_on[self.startable]
        starts = on[:, 0] + (on[:, 1:] & ~on[:, :-1]).sum(axis=1)
        return float(starts @ self.start_cost[self.startable])


def read_awards(day: Day, shortage_price: float, surplus_price: float) -> Awards:
    system, first = day.system, day.store.first
    award_mw = awards_mw(day).transpose(1, 2, 0)
    award_mw = np.where(award_mw > SOLD_MW, award_mw, 0.0)
    units, hours = award_mw.any(axis=(0, 2)), first.step_hours
    return Awards(
        up_mw=award_mw[0, units],
        down_mw=award_mw[1, units],
        scheduled_on=is_running(day.binding(first, "phase")).T[units],
        up_rate=hours * system.strike[0, units],
        down_rate=hours * system.strike[1, units],
        no_load_rate=hours * system.no_load_cost[units],
        start_cost=np.nan_to_num(system.start_cost).max(axis=1)[units],
        shortage_rate=hours * shortage_price,
        surplus_rate=hours * surplus_price,
    )


def scheduled_net_load_mw(day: Day) -> np.ndarray:
    """By step: what thermal units and storage were scheduled to supply."""
    return day.binding(day.store.first, "power") @ ~day.system.renewable
