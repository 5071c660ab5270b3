"""Totals by line, bus and unit that the summary does not keep."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from festivpy.analysis.settlement.statement import Statement
from festivpy.cube.store import Day, Store
from festivpy.system.clock import HOUR

_TOLERANCE_MW = 1e-3
_TOLERANCE_PRICE = 1e-4


class Congestion:
    """A line is congested when it is at its limit and the prices at its two ends differ."""

    def __init__(self, store: Store) -> None:
        self.store, self.hours = store, 0.0
        self.stages = [stage for stage in store.stages if store.has(stage, "flow")]
        lines = len(store.system.line)
        self.congested_hours = {stage.name: np.zeros(lines) for stage in self.stages}
        self.peak_mw, self.overload_mwh = np.zeros(lines), np.zeros(lines)
        self._lmp_hours = np.zeros(len(store.system.node))

    def add(self, day: Day) -> None:
        system, last = day.system, day.store.last
        self.hours += (day.end_s - day.start_s) / HOUR
        self._lmp_hours += day.binding(last, "lmp").sum(axis=0) * last.step_hours
        for stage in self.stages if len(system.line) else ():
            flow_mw = abs(day.binding(stage, "flow"))
            spread = abs(system.incidence @ day.binding(stage, "lmp").T).T
            congested = (flow_mw >= system.limit - _TOLERANCE_MW) & (spread > _TOLERANCE_PRICE)
            self.congested_hours[stage.name] += congested.sum(axis=0) * stage.step_hours
            if stage is last:
                self.peak_mw = np.maximum(self.peak_mw, flow_mw.max(axis=0))
                over_mw = np.maximum(flow_mw - system.limit, 0)
                self.overload_mwh += over_mw.sum(axis=0) * stage.step_hours

    @property
    def mean_lmp(self) -> np.ndarray:
        return self._lmp_hours / self.hours

    @property
    def peak_loading(self) -> np.ndarray:
        limit_mw = self.store.system.limit
        return self.peak_mw / np.where(limit_mw > 0, limit_mw, np.inf)

    def worst_lines(self, count: int) -> np.ndarray:
        """The longest congested in any stage, then the most loaded."""
        hours = np.max(list(self.congested_hours.values()), axis=0)
        return np.lexsort((-self.peak_loading, -hours))[:count]


class Accounts:
    """Suppliers' revenue, uplift, cost and profit."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._dollars: defaultdict[str, Any] = defaultdict(float)

    def add(self, day: Day) -> None:
        statement = Statement(day)
        for name in ("revenue", "uplift", "cost"):
            self._dollars[name] += getattr(statement, name)

    def by_fuel(self) -> pd.DataFrame:
        table = pd.DataFrame(self._dollars).groupby(self.store.system.fuel_or_kind).sum()
        return table.assign(profit=table["revenue"] + table["uplift"] - table["cost"])
