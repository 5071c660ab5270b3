"""Everything that a report needs of a run, from one pass over its days."""

import numpy as np

from festivpy.analysis.summary import summarise
from festivpy.cube.period import Period
from festivpy.cube.store import Store
from festivpy.hooks import Hook, provided
from festivpy.report import daily_series
from festivpy.report.series import Traces
from festivpy.report.totals import Accounts, Congestion
from festivpy.system.clock import DAY, format_time

CLOSE_UP_DAYS = 3
MOST_UNITS = 30
_MOST_DAYS_WHOLE = 8


class RunData:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.traces = Traces(
            Period.of(store),
            daily_series.generation(store.last),
            daily_series.prices(),
            daily_series.area_prices(store),
            daily_series.online_units,
            daily_series.reserves(store),
            daily_series.forecast_errors,
            daily_series.costs,
            *(daily_series.by_stage(name) for names in provided(Hook.CHARTED) for name in names),
        )
        self.congestion, self.accounts = Congestion(store), Accounts(store)
        self.summary = summarise(store, self.traces.add, self.congestion.add, self.accounts.add)

        period = self.traces.period
        self.is_long = period.end_s - period.start_s > _MOST_DAYS_WHOLE * DAY
        if self.is_long:
            period = self._around_peak()
        self.units = _furthest_from_plan(period)
        measures = daily_series.generation(store.last), daily_series.prices()
        self.close_up = Traces(period, daily_series.unit_paths(self.units), *measures).read()

    def _around_peak(self) -> Period:
        net_load, whole = self.traces["actual"]["net_load"], self.traces.period
        peak_s = net_load.start_s + int(np.nanargmax(net_load.values)) * net_load.step_s
        start_s = np.clip(peak_s - DAY, whole.start_s, whole.end_s - CLOSE_UP_DAYS * DAY)
        return Period.of(self.store, format_time(start_s), CLOSE_UP_DAYS)


def _furthest_from_plan(period: Period) -> list[int]:
    """Units by the energy between their first plan and their output, then by size."""
    store = period.store
    apart_mw = np.zeros(len(store.system.unit))
    for day in period:
        plan_mw = day.on_last_grid(store.first, day.binding(store.first, "power"))
        apart_mw += abs(day.binding(store.last, "power") - plan_mw).sum(axis=0)
    return np.lexsort((-store.system.p_max, -apart_mw.round(3)))[:MOST_UNITS].tolist()
