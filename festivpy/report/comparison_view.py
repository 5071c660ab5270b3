"""Several runs side by side."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from festivpy.report import money_charts, operation_charts, style
from festivpy.report.blocks import Block, Section, Table, View
from festivpy.report.series import Series
from festivpy.report.total_charts import bars
from festivpy.report.words import dollars, number, words
from festivpy.results import comparison_table

Summaries = Mapping[str, Mapping[str, Any]]


class Outcome(NamedTuple):
    """What is kept of a run once its own view is drawn."""

    summary: Mapping[str, Any]
    lmp: Series  # in the last stage


def comparison_view(outcomes: Mapping[str, Outcome]) -> View:
    summaries = {name: outcome.summary for name, outcome in outcomes.items()}
    lmp = {name: outcome.lmp for name, outcome in outcomes.items()}
    over_time = operation_charts.lines("LMP in the last stage, weighted by load", "$/MWh", lmp)
    prices: list[Block] = [
        money_charts.cut_spikes(over_time, [series.thinned() for series in lmp.values()]),
        money_charts.price_duration(lmp, style.colours(lmp), "Price duration"),
    ]
    sections = [
        Section("Overview", _overview(summaries)),
        Section("Costs", _costs(summaries)),
        Section("Generation", _generation(summaries)),
        Section("Prices", prices),
    ]
    if reserves := _reserves(summaries):
        sections.append(Section("Reserves", reserves))
    periods = {name: summary["period"] for name, summary in summaries.items()}
    warnings = [
        f"{name} is a partial run: {period['days']} of {period['planned_days']} days are finished."
        for name, period in periods.items()
        if period["partial"]
    ]
    if len({(p["start"], p["end"], p["days"]) for p in periods.values()}) > 1:
        warnings.append("These runs cover different days, so their totals are not comparable.")
    return View("Comparison", " · ".join(summaries), warnings, sections)


def _overview(summaries: Summaries) -> list[Block]:
    table, (base, *others) = comparison_table(summaries), summaries
    rows = []
    for measure, values in table.iterrows():
        digits = 0 if values.abs().max() >= 1000 or (values.dropna() % 1 == 0).all() else 2
        changes = [number(values[name] - values[base], digits) for name in others]
        signed = [f"+{c}" if c[0].isdigit() and c.strip("0.") else c for c in changes]
        rows.append((measure, *(number(value, digits) for value in values), *signed))
    blocks: list[Block] = []
    if "Solver gap ($)" in table.index:
        blocks.append(
            f"Δ is the change from {base}. The largest solver gap is "
            f"{dollars(table.loc['Solver gap ($)'].max())}: a smaller change in cost may be noise."
        )
    return [*blocks, Table("", ("", *summaries, *(f"Δ {name}" for name in others)), rows)]


def _costs(summaries: Summaries) -> list[Block]:
    parts = _by_key(summaries, "cost")
    parts.pop("total", None)
    totals = {words(part): values for part, values in parts.items()}
    changes = {part: [value - values[0] for value in values[1:]] for part, values in totals.items()}
    base, *others = summaries
    return [
        bars("Cost", "$", list(summaries), totals, stacked=True),
        bars(f"Change in cost from {style.label(base)}", "$", others, changes),
    ]


def _generation(summaries: Summaries) -> list[Block]:
    by_fuel = _by_key(summaries, "energy_by_fuel_mwh")
    colours = style.fuel_colours(by_fuel)
    return [bars("Net output by fuel", "MWh", list(summaries), by_fuel, colours, stacked=True)]


def _reserves(summaries: Summaries) -> list[Block]:
    reserves = {name: summary["reserves"] for name, summary in summaries.items()}
    products = list(dict.fromkeys(product for bought in reserves.values() for product in bought))
    blocks: list[Block] = []
    for key, title, units in (
        ("mean_requirement_mw", "Mean requirement", "MW"),
        ("mean_shortage_mw", "Mean shortage", "MW"),
        ("mean_price", "Mean reserve price", "$/MWh"),
    ):
        means = {
            name: [bought.get(product, {}).get(key) or 0 for product in products]
            for name, bought in reserves.items()
        }
        if any(abs(mean) > 1e-6 for values in means.values() for mean in values):
            blocks.append(bars(title, units, products, means))
    return blocks


def _by_key(summaries: Summaries, section: str) -> dict[str, list[float]]:
    """Each entry of a section in every run, leaving out those that are zero in all."""
    tables = [summary[section] for summary in summaries.values()]
    keys = dict.fromkeys(key for table in tables for key in table if abs(table[key]) > 1e-6)
    return {key: [table.get(key, 0) for table in tables] for key in keys}
