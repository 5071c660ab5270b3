"""Several variants side by side: what differs, the verdict, and then the figures."""

import json
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import Any, NamedTuple

import pandas as pd
from markupsafe import Markup

from festivpy.analysis import compare
from festivpy.analysis.caveats import Summary, caveats
from festivpy.analysis.compare import Runs, measures
from festivpy.analysis.differences import Difference, Evidence, differences
from festivpy.analysis.repeats import by_variant, drawn
from festivpy.errors import printable
from festivpy.report import money_charts, operation_charts, style
from festivpy.report.blocks import Block, Headline, Section, Table, View
from festivpy.report.series import Series
from festivpy.report.settings_table import what_differs
from festivpy.report.total_charts import bars
from festivpy.report.verdict import LEADING, amount, change, conclusion, listed, method
from festivpy.report.words import number, words

Differences = Mapping[str, Mapping[str, Difference]]

_CARDS = (compare.OPERATING, compare.UNSERVED, compare.PENALTIES, compare.MEAN_LMP)
_REMARKS = {
    Evidence.CLEAR: "distinguishable from noise",
    Evidence.NOISE: "may be noise",
    Evidence.WITHIN_GAP: "may be noise: within the solver gap",
    Evidence.CONSTANT: "alike in every draw: noise unknown",
    Evidence.ONE_DRAW: "one run: may be chance",
}


class Outcome(NamedTuple):
    """What is kept of a run once its own view is drawn."""

    summary: Summary
    lmp: Series  # in the last stage
    attrs: Mapping[str, Any]  # of the cube


def comparison_view(outcomes: Mapping[str, Outcome]) -> View:
    """Runs that are named as repeats are taken together, draw by draw."""
    groups = by_variant(outcomes)
    runs = {variant: [outcomes[n].summary for n in names] for variant, names in groups.items()}
    firsts = {variant: outcomes[names[0]] for variant, names in groups.items()}
    settings = {
        name: json.loads(first.attrs["scenario"]) | {"file": json.loads(first.attrs["checksums"])}
        for name, first in firsts.items()
    }
    changes, draws = differences(runs), len(outcomes) // len(groups)
    means = pd.DataFrame({name: measures(summaries).mean() for name, summaries in runs.items()})
    order = dict.fromkeys(row for summaries in runs.values() for row in measures(summaries[:1]))
    means = means.loc[list(order)].dropna(how="all")
    verdicts = [*_verdicts(means, changes), method(draws, drawn(settings.values()))]
    for name, summaries in runs.items():
        verdicts += (
            Markup("<strong>Caution:</strong> {}.").format(text)
            for text in caveats({name: summaries})
        )
    changed, noisy, alike = _tables(means, changes)
    note = f"Means over the {draws} draws. * marks a change that is distinguishable from noise."
    sections = [
        Section("What differs", what_differs(settings)),
        Section("Verdict", verdicts),
        Section("What changed", [note] * (draws > 1) + [changed] if changed.rows else ["Nothing."]),
        Section("Costs", _costs(runs)),
        Section("Generation", _generation(runs)),
        Section("Prices", _prices({name: first.lmp for name, first in firsts.items()}, draws)),
    ]
    if reserves := _reserves(runs):
        sections.append(Section("Reserves", reserves))
    sections.append(Section("Other figures", [noisy, alike]))
    period = next(iter(firsts.values())).summary["period"]
    subtitle = f"{listed(list(runs))} · {period['start']} to {period['end']}"
    subtitle += f" · {draws} draws" * (draws > 1)
    return View("Comparison", subtitle, list(_warnings(outcomes)), sections)


def _warnings(outcomes: Mapping[str, Outcome]) -> Iterator[str]:
    periods = {name: outcome.summary["period"] for name, outcome in outcomes.items()}
    for name, period in periods.items():
        if period["partial"]:
            days, planned = period["days"], period["planned_days"]
            yield f"{name} is a partial run: {days} of {planned} days are finished."
    if len({(p["start"], p["end"], p["days"]) for p in periods.values()}) > 1:
        yield "These runs cover different days, so their totals are not comparable."


def _verdicts(means: pd.DataFrame, changes: Differences) -> Iterator[Block]:
    base = printable(means.columns[0])
    for name, rows in changes.items():
        sentence = Markup("<strong>{} against {}.</strong> {}")
        yield sentence.format(printable(name), base, conclusion(rows))
        yield Headline([_card(row, rows[row]) for row in _CARDS if row in rows])


def _card(row: str, difference: Difference) -> tuple[str, str, str]:
    title, base = row.rpartition(" (")[0], amount(difference.base, row)
    base = "−" * (difference.base < 0) + base
    if difference.evidence is Evidence.EQUAL:
        return title, "No change", f"{base} in both"
    value = "+−"[difference.mean < 0] + amount(difference.mean, row)
    spread = f"± {amount(difference.half_width, row)}, " * difference.varies
    return title, value, f"{spread}from {base}. {_REMARKS[difference.evidence].capitalize()}"


def _tables(means: pd.DataFrame, changes: Differences) -> tuple[Table, Table, Table]:
    """The rows that changed, those whose changes may be noise, and those alike but not zero."""
    changed, noisy, alike = list[Any](), list[Any](), list[Any]()
    for row, values in means.iterrows():
        found = [rows.get(str(row)) for rows in changes.values()]
        kinds = {difference and difference.evidence for difference in found} - {Evidence.EQUAL}
        digits = 0 if values.abs().max() >= 100 or (values.dropna() % 1 == 0).all() else 2
        levels = [number(value, digits) for value in values]
        if kinds:
            is_noise = kinds <= {Evidence.NOISE, Evidence.WITHIN_GAP} and row not in LEADING
            (noisy if is_noise else changed).append((row, *levels, *map(_cell, found)))
        elif levels[0].strip("0."):
            alike.append((row, levels[0]))
    base = printable(means.columns[0])
    header = ("", *means.columns, *(f"{name} − {base}" for name in changes))
    return (
        Table("", header, changed),
        Table("Changes that may be noise", header, noisy),
        Table("The same in every variant", (), alike),
    )


def _cell(difference: Difference | None) -> str:
    if difference is None:
        return "–"
    return change(difference).replace("-", "−") + " *" * (difference.evidence is Evidence.CLEAR)


def _costs(runs: Runs) -> list[Block]:
    parts = _by_key(runs, "cost")
    totals = {words(part): v for part, v in parts.items() if part not in ("operating", "total")}
    changes = {part: [value - values[0] for value in values[1:]] for part, values in totals.items()}
    base, *others = runs
    return [
        bars("Cost", "$", list(runs), totals, money_charts.COST_COLOURS, stacked=True),
        bars(
            f"Change in cost from {style.label(base)}",
            "$",
            others,
            changes,
            money_charts.COST_COLOURS,
        ),
    ]


def _generation(runs: Runs) -> list[Block]:
    by_fuel = _by_key(runs, "energy_by_fuel_mwh")
    colours = style.fuel_colours(by_fuel)
    return [bars("Net output by fuel", "MWh", list(runs), by_fuel, colours, stacked=True)]


def _prices(lmp: Mapping[str, Series], draws: int) -> list[Block]:
    over_time = operation_charts.lines("LMP in the last stage, weighted by load", "$/MWh", lmp)
    return [
        *(["These charts show the first draw."] if draws > 1 else []),
        money_charts.cut_spikes(over_time, [series.thinned() for series in lmp.values()]),
        money_charts.price_duration(lmp, style.colours(lmp), "Price duration"),
    ]


def _reserves(runs: Runs) -> list[Block]:
    products = list(dict.fromkeys(p for draws in runs.values() for p in draws[0]["reserves"]))
    blocks: list[Block] = []
    for key, title, units in (
        ("mean_requirement_mw", "Mean requirement", "MW"),
        ("mean_shortage_mw", "Mean shortage", "MW"),
        ("mean_price", "Mean reserve price", "$/MWh"),
    ):
        means = {
            name: [_mean([s["reserves"].get(p, {}) for s in draws], key) for p in products]
            for name, draws in runs.items()
        }
        if any(abs(mean) > 1e-6 for values in means.values() for mean in values):
            blocks.append(bars(title, units, products, means))
    return blocks


def _by_key(runs: Runs, section: str) -> dict[str, list[float]]:
    """Each entry of a section in every variant, leaving out those that are zero in all."""
    tables = [[summary[section] for summary in draws] for draws in runs.values()]
    keys = dict.fromkeys(key for draws in tables for key in draws[0])
    means = {key: [_mean(draws, key) for draws in tables] for key in keys}
    return {key: values for key, values in means.items() if max(map(abs, values)) > 1e-6}


def _mean(tables: Sequence[Mapping[str, Any]], key: str) -> float:
    return fmean(table.get(key) or 0 for table in tables)
