"""Charts of totals by line, bus, fuel or run."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from festivpy.report import style
from festivpy.report.style import label
from festivpy.report.totals import Congestion

MOST_LINES = 10
_MOST_TICKS = 40


def bars(
    title: str,
    units: str,
    names: Sequence[str],
    values: Mapping[str, Sequence[float] | np.ndarray],
    colours: Mapping[str, str] | None = None,
    *,
    stacked: bool = False,
    note: str = "",
) -> go.Figure:
    """A row for each name, with a bar for each entry of `values`."""
    row_px = 40 if stacked else 14 + 13 * len(values)
    chart = style.figure(title, "", note=note, height=max(150 + row_px * len(names), 240))
    for key, colour in (colours or style.colours(values)).items():
        if key in values:
            x, y = np.asarray(values[key], dtype=float), [label(name) for name in names]
            chart.add_bar(x=x, y=y, name=label(key), orientation="h", marker_color=colour)
    chart.update_yaxes(type="category", autorange="reversed", showgrid=False)
    chart.update_xaxes(title_text=units, tickformat=",~f", hoverformat=",.2~f")
    return chart.update_layout(barmode="relative" if stacked else "group", hovermode="y unified")


def congested_lines(congestion: Congestion) -> go.Figure:
    hours = congestion.congested_hours
    worst = [k for k in congestion.worst_lines(MOST_LINES) if any(h[k] for h in hours.values())]
    note = "At the limit, with different prices at the two ends."
    return bars(
        "Most congested lines",
        "Hours congested",
        congestion.store.system.line[worst].tolist(),
        {stage: by_line[worst] for stage, by_line in hours.items()},
        style.stage_colours(hours),
        note=note if worst else "No line was congested.",
    )


def bus_prices(congestion: Congestion) -> go.Figure:
    store, order = congestion.store, np.argsort(congestion.mean_lmp, kind="stable")
    title, note = f"Mean LMP by bus, {label(store.last.name)}", "Over time, not weighted by load."
    chart = style.figure(title, "$/MWh", note=note, height=320)
    buses = [label(bus) for bus in store.system.node[order]]
    chart.add_scatter(x=buses, y=congestion.mean_lmp[order], mode="markers", name="")
    chart.update_xaxes(type="category", showgrid=False, showticklabels=len(buses) <= _MOST_TICKS)
    return chart.update_layout(xaxis_title_text="Buses, cheapest first", showlegend=False)
