"""Totals by line, bus and unit that the summary does not keep."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from festivpy.analysis.measures import delivered_mw, is_start, line_limits_mw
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
        self.peak_loading, self.overload_mwh = np.zeros(lines), np.zeros(lines)
        self._lmp_hours = np.zeros(len(store.system.node))

    def add(self, day: Day) -> None:
        system, last = day.system, day.store.last
        self.hours += (day.end_s - day.start_s) / HOUR
        self._lmp_hours += day.binding(last, "lmp").sum(axis=0) * last.step_hours
        for stage in self.stages if len(system.line) else ():
            flow_mw, limit_mw = abs(day.binding(stage, "flow")), line_limits_mw(day, stage)
            spread = abs(system.incidence @ day.binding(stage, "lmp").T).T
            congested = (flow_mw >= limit_mw - _TOLERANCE_MW) & (spread > _TOLERANCE_PRICE)
            self.congested_hours[stage.name] += congested.sum(axis=0) * stage.step_hours
            if stage is last:
                loading = flow_mw / np.where(limit_mw > 0, limit_mw, np.inf)
                self.peak_loading = np.maximum(self.peak_loading, loading.max(axis=0))
                over_mw = np.maximum(flow_mw - limit_mw, 0)
                self.overload_mwh += over_mw.sum(axis=0) * stage.step_hours

    @property
    def mean_lmp(self) -> np.ndarray:
        return self._lmp_hours / self.hours

    def worst_lines(self, count: int) -> np.ndarray:
        """The longest congested in any stage, then the most loaded."""
        hours = np.max(list(self.congested_hours.values()), axis=0)
        return np.lexsort((-self.peak_loading, -hours))[:count]


class Accounts:
    """Each unit's energy, starts, revenue, uplift, cost and profit."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._sums: defaultdict[str, Any] = defaultdict(float)

    def add(self, day: Day) -> None:
        statement = Statement(day)
        for name in ("revenue", "uplift", "cost"):
            self._sums[name] += getattr(statement, name)
        last = day.store.last
        self._sums["energy_mwh"] += delivered_mw(day, last).sum(axis=0) * last.step_hours
        phase, before = day.binding(last, "phase"), day.before("phase")
        self._sums["starts"] += (day.system.thermal & is_start(before, phase)).sum(axis=0)

    def by_unit(self) -> pd.DataFrame:
        table = pd.DataFrame(self._sums)
        return table.assign(profit=table["revenue"] + table["uplift"] - table["cost"])

    def by_fuel(self) -> pd.DataFrame:
        money = self.by_unit()[["revenue", "uplift", "cost", "profit"]]
        return money.groupby(self.store.system.fuel_or_kind).sum()
