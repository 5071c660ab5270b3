"""What changes over time in a system, besides its load and its units' availability."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True, eq=False)
class Dated:
    """Values at rising clock times. The first and the last hold beyond the ends."""

    times_s: np.ndarray
    values: np.ndarray  # (..., time)

    @classmethod
    def constant(cls, value: float) -> "Dated":
        return cls(np.zeros(1, dtype=np.int64), np.array([float(value)]))

    def held(self, times_s: np.ndarray | int) -> np.ndarray:
        """Each value holds until the next."""
        return self.values[..., self._row(times_s)]

    def interpolated(self, time_s: int) -> float:
        return float(np.interp(time_s, self.times_s, self.values))

    def means(self, start_s: int, step_s: int, steps: int) -> np.ndarray:
        """(..., step) means of the held values."""
        edges_s = start_s + step_s * np.arange(steps + 1)
        inside = slice(self._row(start_s) + 1, self._row(edges_s[-1] - 1) + 1)
        changes_s = self.times_s[inside]
        if not ((changes_s - start_s) % step_s).any():
            return self.held(edges_s[:-1])
        cuts_s = np.union1d(edges_s, changes_s)
        weighted = self.held(cuts_s[:-1]) * np.diff(cuts_s) / step_s
        return np.add.reduceat(weighted, np.searchsorted(cuts_s, edges_s[:-1]), axis=-1)

    def _row(self, times_s: np.ndarray | int) -> np.ndarray:
        return np.maximum(np.searchsorted(self.times_s, times_s, side="right") - 1, 0)


@dataclass(frozen=True, eq=False)
class HeatPrices:
    """$/MMBtu of fuel with its emissions. Units that pay the same share a row."""

    rows: Dated  # (row, time)
    unit_row: np.ndarray

    @property
    def vary(self) -> bool:
        return bool(np.ptp(self.rows.values, axis=1).any())

    def means(self, start_s: int, step_s: int, steps: int) -> np.ndarray:
        """(unit, step)."""
        return self.rows.means(start_s, step_s, steps)[self.unit_row]


@dataclass(frozen=True)
class Schedules:
    """Units and lines are positions. Series come with each run, in `Conditions.extra`."""

    heat_prices: HeatPrices | None = None  # None unless the scenario prices fuel or emissions
    targets_mwh: Mapping[int, Dated] = field(default_factory=dict)  # by store, interpolated
    water_values: Mapping[int, Dated] = field(default_factory=dict)  # $/MWh by store, held
    offered_units: tuple[int, ...] = ()  # those that have an `offer:` series
    inflow_units: tuple[int, ...] = ()
    rated_lines: tuple[int, ...] = ()  # those that have a `limit:` series

    @property
    def reservoirs(self) -> list[int]:
        """The stores that have an inflow, a target or a water value."""
        return sorted({*self.inflow_units, *self.targets_mwh, *self.water_values})
