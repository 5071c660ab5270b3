"""The section on scarcity pricing, for a run with a preset, an adder or a reserve shortage."""

import json
from collections.abc import Iterator

import numpy as np
import plotly.graph_objects as go

from festivpy.report import operation_charts, style
from festivpy.report.blocks import Block, Choice, Section, Table
from festivpy.report.run_data import RunData
from festivpy.report.series import Series
from festivpy.report.words import dollars, number
from festivpy.system.clock import HOUR

CHARTED = ("ordc_adder", "ordc_online", "ordc_offline")
_SHORT_MW = 1e-3


def sections(run: RunData) -> Iterator[Section]:
    preset = json.loads(run.store.attrs["scenario"]).get("market", {}).get("scarcity")
    products, adder = run.summary["reserves"], _adder(run)
    was_short = any(operation_charts.matters(_shortage(run, name)) for name in products)
    if not (preset or adder or was_short):
        return
    blocks: list[Block] = (
        [f"Shortages are priced by the {preset.upper()} preset."] if preset else []
    )
    blocks += adder
    header = ("Product", "Time short (h)", "Short (MWh)", "Deepest (MW)", "Highest price ($/MWh)")
    blocks.append(Table("Reserve shortages", header, [_row(run, name) for name in products]))
    order = sorted(products, key=lambda name: -np.nansum(_shortage(run, name).values))
    if curves := {name: chart for name in order if (chart := _demand_curve(run, name)).data}:
        blocks.append(Choice("Product", curves))
    yield Section("Scarcity", blocks)


def _shortage(run: RunData, product: str) -> Series:
    return run.traces[f"reserve/{product}"]["shortage"]


def _row(run: RunData, product: str) -> tuple[str, ...]:
    short, prices = _shortage(run, product), run.traces[f"reserve_price/{product}"]
    hours = short.step_s / HOUR
    return (
        product,
        number(np.count_nonzero(short.values > _SHORT_MW) * hours, 2),
        number(np.nansum(short.values) * hours, 1),
        number(np.nanmax(short.values), 1),
        number(max(np.nanmax(price.values) for price in prices.values()), 2),
    )


def _adder(run: RunData) -> list[Block]:
    last = run.store.last.name
    if not (adder := run.traces["ordc_adder"].get(last)):
        return []
    blocks: list[Block] = [
        "The ORDC adder is paid on top of the LMP. Weighted by load it was "
        f"{dollars(run.summary['prices'].get('mean_ordc_adder'), 2)} per MWh, and it peaked at "
        f"{dollars(float(np.nanmax(adder.values)), 2)}.",
        operation_charts.lines("ORDC adder", "$/MWh", {last: adder}),
    ]
    kinds = {"Online": run.traces["ordc_online"], "Offline": run.traces["ordc_offline"]}
    if reserves := {kind: by_stage[last] for kind, by_stage in kinds.items() if last in by_stage}:
        blocks.append(operation_charts.lines("Reserve behind the adder", "MW", reserves))
    return blocks


def _demand_curve(run: RunData, product: str) -> go.Figure:
    """Steps that are shares of the cascaded requirement are drawn at its mean."""
    system, bought = run.store.system, run.summary["reserves"]
    k = system.product.tolist().index(product)
    feeders = [bought[name] for name in system.product[system.feeds[k] > 0] if name in bought]
    note = "At the mean requirement. The last step covers any deeper shortage."
    chart = style.figure(f"{style.label(product)}: price of a shortage", "$/MWh", note=note)
    for z in np.flatnonzero(system.required[k]):
        zone, priced = system.zone[z], np.isfinite(system.shortage_price[k, z])
        if not priced.any():
            continue
        mean_mw = sum(p.get("zones", {zone: p})[zone]["mean_requirement_mw"] for p in feeders)
        widths_mw = system.shortage_width[k, z] + system.shortage_share[k, z] * mean_mw
        starts_mw = np.append(0, np.cumsum(widths_mw[priced][:-1]))
        prices = system.shortage_price[k, z, priced]
        end_mw = max(mean_mw, 1.2 * starts_mw[-1], 1)
        x, y = np.append(starts_mw, end_mw), np.append(prices, prices[-1])
        chart.add_scatter(x=x, y=y, name=style.label(zone), mode="lines", line_shape="hv")
    return chart.update_xaxes(title_text="MW short").update_yaxes(rangemode="tozero")
