"""Charts of prices and costs."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from festivpy.report import style
from festivpy.report.operation_charts import matters
from festivpy.report.series import Series, Traces
from festivpy.report.style import label, steps, time_figure
from festivpy.report.words import number, words

# By the part's name on the page. Operating costs are blue or grey, and penalties warm.
COST_COLOURS = {
    words("production"): "#0072b2",
    words("fixed"): "#56b4e9",
    words("reserve_offers"): "#8d99a6",
    words("load_shed"): style.ALARM,
    words("reserve_shortage"): "#e69f00",
    words("other_penalties"): "#9c4a3c",
}


def prices(traces: Traces, bus: str | None = None, *, cut: bool = True) -> go.Figure:
    """Stages between the first and the last settle nothing, so they start hidden."""
    lmp, extremes = traces["lmp"], traces["lmp_range"]
    first, last = next(iter(lmp)), next(reversed(lmp))
    title = "LMP, weighted by load" if bus is None else f"LMP at bus {label(bus)}"
    chart = time_figure(title, "$/MWh", lmp[last])
    if extremes and np.nanmax(extremes["max"].values - extremes["min"].values) > 0.005:
        low = steps(extremes["min"], "Lowest bus", style.SHADE, 0, showlegend=False)
        high = steps(extremes["max"], "Range over buses", style.SHADE, 0, fill="tonexty")
        chart.add_traces([low, high.update(fillcolor=style.SHADE)])
        chart.update_traces(legendgroup="range")
    for stage, colour in style.stage_colours(lmp).items():
        chart.add_trace(steps(lmp[stage], label(stage), colour))
    _mark_advisory(chart.update_layout(legend_traceorder="normal"), list(lmp))
    if not cut:
        return chart.update_yaxes(rangemode="tozero")
    return cut_spikes(chart, [s.thinned() for s in (lmp[first], lmp[last], *extremes.values())])


def _mark_advisory(chart: go.Figure, stages: Sequence[str]) -> go.Figure:
    for stage in stages[1:-1]:
        name = f"{label(stage)} (advisory)"
        chart.update_traces({"name": name, "visible": "legendonly"}, {"name": label(stage)})
    return chart


def stage_price_duration(lmp: Mapping[str, Series], title: str) -> go.Figure:
    """Scaled to the prices that settle."""
    stages = list(lmp)
    chart = _mark_advisory(_duration(lmp, style.stage_colours(lmp), title), stages)
    return cut_spikes(chart, [lmp[stages[0]], lmp[stages[-1]]])


def price_duration(lmp: Mapping[str, Series], colours: Mapping[str, str], title: str) -> go.Figure:
    return cut_spikes(_duration(lmp, colours, title), lmp.values())


def _duration(lmp: Mapping[str, Series], colours: Mapping[str, str], title: str) -> go.Figure:
    chart = style.figure(title, "$/MWh")
    for name, series in lmp.items():
        share, price = (values.astype(np.float32) for values in series.duration_curve())
        line = {"shape": "hv", "color": colours[name], "width": 2}
        chart.add_scatter(x=share, y=price, name=label(name), mode="lines", line=line)
    chart.update_xaxes(title_text="Share of the time at or above the price", ticksuffix="%")
    chart.update_layout(hovermode="x unified", xaxis_hoverformat=".2~f")
    return chart


def cut_spikes(chart: go.Figure, series: Iterable[Series]) -> go.Figure:
    """A few intervals at a penalty price would flatten all the others. Say where the axis ends."""
    marks = np.array([np.nanpercentile(s.values, (0, 5, 95, 100)) for s in series], dtype=float)
    (least, low), (high, most) = marks[:, :2].min(axis=0), marks[:, 2:].max(axis=0)
    size = max(abs(low), abs(high))
    if size < 1 or max(most - high, low - least) < 4 * size:
        return chart.update_yaxes(rangemode="tozero")
    bottom, top = min(max(least, low - size), 0), min(most, high + size)
    span = f"{number(least, 0)} to {number(most, 0)}"
    note = f"The axis is cut: prices run from {span}. Double-click to see all."
    chart.layout.title.subtitle.text = f"{chart.layout.title.subtitle.text} {note}".strip()
    return chart.update_yaxes(range=(bottom - size / 20, top + size / 20))


def costs(traces: Traces) -> go.Figure:
    """By the hour at the finest, since a start is booked whole in one interval."""
    parts = {part: series.hourly() for part, series in traces["cost_per_hour"].items()}
    chart = time_figure("Cost over time", "$/h", parts["production"])
    for part, series in parts.items():
        name, colour = words(part), COST_COLOURS[words(part)]
        if matters(series):
            chart.add_trace(steps(series, name, colour, 0, stackgroup="cost", fillcolor=colour))
    return chart
