"""The section in which the reader chooses a day."""

import numpy as np

from festivpy.report import money_charts, operation_charts
from festivpy.report.blocks import DayPicker, Section
from festivpy.report.overview import subtotals
from festivpy.report.run_data import RunData
from festivpy.report.series import Series
from festivpy.report.words import dollars, number
from festivpy.system.clock import DAY, format_time

_MOST_POINTS = 9000  # a month of 5-minute intervals, or a year of hours


def day_by_day(run: RunData) -> Section:
    traces, last = run.traces, run.store.last

    def by_day(series: Series) -> np.ndarray:
        return series.values.astype(float).reshape(-1, DAY // series.step_s)

    def total(series: Series) -> np.ndarray:
        return by_day(series).sum(axis=1) * last.step_hours

    costs = {part: total(series) for part, series in traces["cost_per_hour"].items()}
    shed_mwh, load_mw = total(traces["balance"]["shed"]), by_day(traces["balance"]["load"])
    paid = (by_day(traces["lmp"][last.name]) * load_mw).sum(axis=1)
    days, totals = {}, {}
    for d in np.flatnonzero(np.isfinite(shed_mwh)).tolist():
        operating, penalties = subtotals({part: cost[d] for part, cost in costs.items()})
        date = format_time(traces.period.start_s + d * DAY)[:10]
        lmp = paid[d] / load_mw[d].sum() if load_mw[d].sum() else None
        totals[date] = operating + penalties
        days[date] = (
            f"Operating cost {dollars(operating)} · unserved energy {number(shed_mwh[d])} MWh · "
            f"penalties {dollars(penalties)} · mean LMP {dollars(lmp, 2)}/MWh · "
            f"peak load {number(load_mw[d].max(), 0)} MW"
        )
    detailed = traces.with_points(_MOST_POINTS)
    prices = money_charts.prices(detailed, cut=False)
    charts = [operation_charts.generation(detailed, last.name), prices]
    picker = DayPicker(days, max(totals, key=totals.__getitem__), charts)
    return Section("Day by day", ["Choose a day. The costliest is shown first.", picker])
