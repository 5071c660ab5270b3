"""The section on imbalance reserves or Flexibility Options."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from festivpy.report import style, total_charts
from festivpy.report.blocks import Block, Section
from festivpy.report.run_data import RunData
from festivpy.report.summary_tables import tables
from festivpy.report.words import words

_PRODUCTS = {
    "none": "The day-ahead market buys no product for imbalances.",
    "imbalance_reserves": "The day-ahead market buys imbalance reserves.",
    "options": "The day-ahead market trades Flexibility Options.",
}
_IN_DOLLARS = {
    "cost": "System cost",
    "settlement": "Receipts",
    "sellers_daily": "Sellers' daily cash flow",
    "buyers_daily": "Buyers' daily cash flow",
}
_CAPTIONS = {"real_time_cost": "Real-time cost against forecast error"}
Part = Mapping[str, Any]


def sections(run: RunData) -> Iterator[Section]:
    if not (left := dict(run.summary.get("flexibility", {}))):
        return
    blocks: list[Block] = [_PRODUCTS[left.pop("product")]]
    for key, caption in _IN_DOLLARS.items():
        blocks += tables(caption, left.pop(key, {}), in_dollars=True)
    sides = {side: left.pop(side) for side in ("up", "down") if side in left}
    blocks += [chart for chart in (_prices(sides), _mix(sides)) if chart.data]
    for side, supply in sides.items():
        figures = {key: value for key, value in supply.items() if key != "share_by_fuel"}
        blocks += tables(f"Supply, {side}", figures)
    for key in [key for key, value in left.items() if isinstance(value, Mapping)]:
        if key != "forecast":
            blocks += tables(_CAPTIONS.get(key, words(key)), left.pop(key))
    forecast = left.pop("forecast")
    blocks += tables("Day-ahead schedule", left)
    if forecast:
        blocks += [_calibration(left["percentiles"], forecast), *tables("Forecast", forecast)]
    yield Section("Flexibility", blocks)


def _prices(sides: Mapping[str, Part]) -> go.Figure:
    chart = style.figure("Day-ahead price of flexibility", "$/MWh", height=320)
    for side, supply in sides.items():
        if prices := supply.get("price_duration"):
            shares = np.linspace(0, 100, len(prices))
            chart.add_scatter(x=shares, y=prices, name=words(side), mode="lines")
    return chart.update_xaxes(title_text="Share of the time at or above the price", ticksuffix="%")


def _mix(sides: Mapping[str, Part]) -> go.Figure:
    mixes = [supply.get("share_by_fuel", {}) for supply in sides.values()]
    shares = {fuel: [100 * mix.get(fuel, 0) for mix in mixes] for each in mixes for fuel in each}
    names, colours = [words(side) for side in sides], style.fuel_colours(shares)
    return total_charts.bars("Awards by fuel", "%", names, shares, colours, stacked=True)


def _calibration(percentiles: list[float], forecast: Mapping[str, Part]) -> go.Figure:
    note = "A well calibrated forecast lies on the diagonal."
    chart = style.figure("Calibration of the forecast", "Actual at or below it (%)", note=note)
    diagonal = {"color": style.MUTED, "dash": "dot", "width": 1}
    chart.add_scatter(x=[0, 100], y=[0, 100], mode="lines", line=diagonal, showlegend=False)
    for quantity, colour in style.colours(forecast).items():
        observed = forecast[quantity]["observed_percentiles"]
        chart.add_scatter(x=percentiles, y=observed, name=words(quantity), line_color=colour)
    return chart.update_xaxes(title_text="Percentile of the forecast")
