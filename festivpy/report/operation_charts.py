"""Charts of power over time."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from festivpy.report import style
from festivpy.report.series import Series, Traces
from festivpy.report.style import label, steps, time_figure

_TOLERANCE = 1e-3


def matters(series: Series) -> bool:
    return bool(np.nanmax(abs(series.values)) > _TOLERANCE)


def generation(traces: Traces, stage: str) -> go.Figure:
    balance, fuels = traces["balance"], traces["fuel"]
    title = f"Generation by fuel against load, {label(stage)}"
    chart = time_figure(title, "MW", balance["load"], height=440)
    layers = [
        (balance["surplus"], "Surplus", "#f0a3a8", "below"),
        (balance["charging"], "Charging", "#e9b8d6", "below"),
        (balance["demand"], "Demand bids served", "#b9a7d6", "below"),
        *((fuels[f], label(f), colour, "above") for f, colour in style.fuel_colours(fuels).items()),
        (balance["shed"], "Load shed", style.ALARM, "above"),
        (balance["curtailed"], "Curtailed", "#d5dbe1", "above"),
    ]
    for series, name, colour, stack in layers:
        if matters(series):
            chart.add_trace(steps(series, name, colour, 0, stackgroup=stack, fillcolor=colour))
    chart.add_trace(steps(balance["load"], "Load", style.INK, 2))
    return chart.update_layout(legend_traceorder="reversed")


def reserve(traces: Traces, product: str, stage: str) -> go.Figure:
    mw, prices = traces[f"reserve/{product}"], traces[f"reserve_price/{product}"]
    title = f"{label(product)}: requirement, award and price, {label(stage)}"
    chart = time_figure(title, "MW", mw["award"], height=460)
    chart.add_trace(steps(mw["award"], "Award", style.SHADE, 0, fill="tozeroy"))
    chart.update_traces(fillcolor=style.SHADE)
    chart.add_trace(steps(mw["requirement"], "Requirement", style.INK))
    if matters(mw["shortage"]):
        chart.add_trace(steps(mw["shortage"], "Shortage", style.ALARM, fill="tozeroy"))
    if "deployed" in mw and matters(mw["deployed"]):
        chart.add_trace(steps(mw["deployed"], "Of it deployed", "#e69f00", fill="tozeroy"))
    for zone, colour in style.colours(prices).items():
        name = f"Price, {label(zone)}" if len(prices) > 1 else "Price"
        chart.add_trace(steps(prices[zone], name, colour, yaxis="y2"))
    lower = go.layout.YAxis(chart.layout.yaxis, domain=(0, 0.3), title_text="$/MWh")
    chart.update_layout(yaxis2=lower, yaxis_domain=(0.38, 1), xaxis_anchor="y2")
    return chart.update_layout(hoversubplots="axis").update_yaxes(rangemode="nonnegative")


def unit(traces: Traces, name: str) -> go.Figure:
    paths = traces[f"power/{name}"]
    first, last = next(iter(paths)), next(reversed(paths))
    title = f"{label(name)}: " + ("plan against actual output" if len(paths) > 1 else "output")
    chart = time_figure(title, "MW", paths[last])
    if available := traces["available"].get(name):
        chart.add_trace(steps(available, "Available", "#e3e8ed", 0, fill="tozeroy"))
    for stage, colour in style.stage_colours(paths).items():
        role = "output" if stage == last else "plan"
        trace = steps(paths[stage], f"{label(stage)} {role}", colour, 3 if role == "plan" else 1.5)
        chart.add_trace(trace.update(visible=stage in (first, last) or "legendonly"))
    return chart.update_yaxes(rangemode="tozero")


def forecast_errors(traces: Traces) -> go.Figure:
    errors, last = traces["error"], traces.period.store.last.name
    note = "Forecast minus actual. Net load is load less available renewable power."
    chart = time_figure("Net load forecast error", "MW", traces["actual"]["net_load"], note)
    colours = style.stage_colours([*errors, last])
    return chart.add_traces([steps(e, label(stage), colours[stage]) for stage, e in errors.items()])


def lines(title: str, units: str, series: Mapping[str, Series], note: str = "") -> go.Figure:
    """A line for each stage or run."""
    chart = time_figure(title, units, min(series.values(), key=lambda s: s.step_s), note)
    chart.update_yaxes(rangemode="tozero")
    return chart.add_traces(
        [steps(series[name], label(name), colour) for name, colour in style.colours(series).items()]
    )
