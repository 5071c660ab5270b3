"""Charts of prices and costs."""

from collections.abc import Iterable, Mapping

import numpy as np
import plotly.graph_objects as go

from festivpy.report import style
from festivpy.report.operation_charts import matters
from festivpy.report.series import Series, Traces
from festivpy.report.style import label, steps, time_figure
from festivpy.report.words import words

_COST_COLOURS = {"load_shed": style.ALARM, "reserve_shortage": "#7a5195"}


def prices(traces: Traces, bus: str | None = None) -> go.Figure:
    """Stages between the first and the last settle nothing, so they start hidden."""
    lmp, extremes = traces["lmp"], traces["lmp_range"]
    first, last = next(iter(lmp)), next(reversed(lmp))
    title = "LMP, weighted by load" if bus is None else f"LMP at bus {label(bus)}"
    chart = time_figure(title, "$/MWh", lmp[last])
    if extremes and np.nanmax(extremes["max"].values - extremes["min"].values) > 0.005:
        low = steps(extremes["min"], "Cheapest bus", style.SHADE, 0, showlegend=False)
        high = steps(extremes["max"], "Dearest bus", style.SHADE, 0, fill="tonexty")
        chart.add_traces([low, high.update(fillcolor=style.SHADE)])
        chart.update_traces(legendgroup="range")
    for stage, colour in style.stage_colours(lmp).items():
        shown = stage in (first, last) or "legendonly"
        chart.add_trace(steps(lmp[stage], label(stage), colour, visible=shown))
    chart.update_layout(legend_traceorder="normal")
    return cut_spikes(chart, [s.thinned() for s in (lmp[first], lmp[last], *extremes.values())])


def price_duration(lmp: Mapping[str, Series], colours: Mapping[str, str], title: str) -> go.Figure:
    chart = style.figure(title, "$/MWh")
    for name, series in lmp.items():
        share, price = (values.astype(np.float32) for values in series.duration_curve())
        line = {"shape": "hv", "color": colours[name], "width": 2}
        chart.add_scatter(x=share, y=price, name=label(name), mode="lines", line=line)
    chart.update_xaxes(title_text="Share of the time at or above the price", ticksuffix="%")
    chart.update_layout(hovermode="x unified", xaxis_hoverformat=".2~f")
    return cut_spikes(chart, lmp.values())


def cut_spikes(chart: go.Figure, series: Iterable[Series]) -> go.Figure:
    """A few intervals at a penalty price would flatten all the others. Say where the axis ends."""
    marks = np.array([np.nanpercentile(s.values, (0, 5, 95, 100)) for s in series], dtype=float)
    (least, low), (high, most) = marks[:, :2].min(axis=0), marks[:, 2:].max(axis=0)
    size = max(abs(low), abs(high))
    if size < 1 or max(most - high, low - least) < 4 * size:
        return chart.update_yaxes(rangemode="tozero")
    bottom, top = min(max(least, low - size), 0), min(most, high + size)
    note = f"Axis cut: values run from {least:,.0f} to {most:,.0f}. Double-click to see all."
    chart.layout.title.subtitle.text = f"{chart.layout.title.subtitle.text} {note}".strip()
    return chart.update_yaxes(range=(bottom - size / 20, top + size / 20))


def costs(traces: Traces) -> go.Figure:
    """By the hour at the finest, since a start is booked whole in one interval."""
    parts = {part: series.hourly() for part, series in traces["cost_per_hour"].items()}
    chart = time_figure("Cost over time", "$/h", parts["production"])
    for part, colour in (style.colours(parts) | _COST_COLOURS).items():
        if matters(parts[part]):
            layer = steps(parts[part], words(part), colour, 0, stackgroup="cost", fillcolor=colour)
            chart.add_trace(layer)
    return chart
