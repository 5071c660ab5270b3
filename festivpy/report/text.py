"""Summaries and comparisons as plain text, for a terminal."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import starmap, zip_longest
from math import isnan
from textwrap import wrap
from typing import TYPE_CHECKING, Any

from festivpy.analysis.caveats import fragile_prices, missed_gaps
from festivpy.cube.catalogue import OPERATING_COST_PARTS
from festivpy.errors import printable

if TYPE_CHECKING:
    import pandas as pd

_WIDTH, _NOTE_WIDTH = 100, 90
_BLOCKS = {
    "cost": "Cost ($)",
    "reliability": "Reliability",
    "settlement": "Settlement ($)",
    "commitment": "Thermal units",
    "energy_mwh": "Energy (MWh)",
    "energy_by_fuel_mwh": "Energy by fuel (MWh)",
    "fuel_mmbtu": "Fuel burned (MMBtu)",
    "emissions_t": "Emissions (t)",
    "demand": "Demand bids",
    "agc": "Regulation (AGC)",
}
_BY_FUEL = {"energy_by_fuel_mwh", "fuel_mmbtu"}  # their keys are the user's names
_SHOWN_APART = {"scenario", "timeline", "period", "prices", "stages", "reserves", "seams"}
_SHOWN_APART |= {"forecast_error", "settlement_lines"}
_UNITS = {"mw": "(MW)", "mwh": "(MWh)"}
_LABELS = {
    "value": "value ($)",
    "payments": "payments ($)",
    "aacee_mwh": "absolute ACE (MWh)",
    "sigma_ace_mw": "ACE standard deviation (MW)",
    "cps1": "CPS1 (%)",
    "cps2": "CPS2 (share)",
}


def format_summary(summary: Mapping[str, Any]) -> str:
    period, cost = summary["period"], _costs(summary["cost"])
    heading = [
        f"{printable(summary['scenario'])} on timeline {printable(summary['timeline'])}, "
        f"{period['start']} to {period['end']}",
        f"Operating cost ${_number(cost['operating'])}, unserved energy "
        f"{_number(summary['reliability']['unserved_mwh'])} MWh, "
        f"penalties ${_number(cost['penalties'])}",
    ]
    if period["partial"]:
        heading.append(f"PARTIAL: {period['days']} of {period['planned_days']} days are finished")
    shown = {**summary, "cost": cost}
    blocks = [_block(title, shown[key], key) for key, title in _BLOCKS.items() if shown.get(key)]
    pairs = zip_longest(blocks[::2], blocks[1::2], fillvalue=list[str]())
    parts = [heading, *starmap(_side_by_side, pairs)]
    parts += [_stages(summary), _reserves(summary), _forecasts(summary), _seams(summary)]
    parts += [
        _block(_label(key).capitalize(), section, key)
        for key, section in summary.items()
        if key not in {*_BLOCKS, *_SHOWN_APART} and isinstance(section, Mapping)
    ]
    notes = filter(None, (missed_gaps(summary), fragile_prices(summary)))
    parts += [wrap(f"Note: {note}.", _NOTE_WIDTH) for note in notes]
    return "\n\n".join("\n".join(lines) for lines in parts if lines)


def _costs(cost: Mapping[str, float]) -> dict[str, float]:
    """Each subtotal, with its parts indented below it."""
    penalties = [part for part in cost if part not in (*OPERATING_COST_PARTS, "operating", "total")]
    rows = {}
    for subtotal, parts in (("operating", OPERATING_COST_PARTS), ("penalties", penalties)):
        rows[subtotal] = sum(cost[part] for part in parts)
        rows |= {f"  {part}": cost[part] for part in parts}
    return rows | {"total": cost["total"]}


def format_comparison(table: pd.DataFrame) -> str:
    """Columns that do not fit the terminal continue in a further table below."""
    columns = [[printable(name), *map(_number, table[name])] for name in table]
    labels = ["", *map(printable, table.index)]
    pages: list[list[list[str]]] = [[labels]]
    for column in columns:
        if len(pages[-1]) > 1 and sum(max(map(len, c)) + 2 for c in [*pages[-1], column]) > _WIDTH:
            pages.append([labels])
        pages[-1].append(column)
    return "\n\n".join("\n".join(_table(list(zip(*page, strict=True)))) for page in pages)


def _block(title: str, section: Mapping[str, Any], key: str) -> list[str]:
    label: Callable[[str], str] = printable if key in _BY_FUEL else _label
    if key == "emissions_t":
        section = {pollutant.upper(): tonnes for pollutant, tonnes in section.items()}
    return _table([(title, ""), *((f"  {label(k)}", _number(v)) for k, v in _flat(section))])


def _flat(section: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in section.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}: ")
        elif not isinstance(value, list):
            yield prefix + key, value


def _stages(summary: Mapping[str, Any]) -> list[str]:
    rows = [["Stage", "runs", "seconds", "in solver", "worst gap", "missed gap", "gap ($)"]]
    rows[0].append("LMP ($/MWh)")
    for name, stage in summary["stages"].items():
        times = [_number(stage[key]) for key in ("runs", "seconds", "solver_seconds")]
        gaps = [_number(stage.get(key)) for key in ("runs_over_gap", "gap_dollars")]
        lmp = _number(summary["prices"]["mean_lmp_by_stage"][name])
        rows.append([f"  {printable(name)}", *times, _percent(stage["worst_gap"], 2), *gaps, lmp])
    if advisory := " and ".join(map(printable, list(summary["stages"])[1:-1])):
        return [*_table(rows), f"  The prices of {advisory} are advisory: they settle nothing."]
    return _table(rows)


def _reserves(summary: Mapping[str, Any]) -> list[str]:
    columns = {
        "required MW": "mean_requirement_mw",
        "awarded MW": "mean_award_mw",
        "short MW": "mean_shortage_mw",
        "of it deployed": "deployed_mw",
        "$/MWh": "mean_price",
    }
    rows = [["Reserve (means)", *columns, "coverage"]]
    for name, product in summary["reserves"].items():
        means = [_number(product.get(key)) for key in columns.values()]
        rows.append([f"  {printable(name)}", *means, _percent(product.get("coverage"), 0)])
    return _table(rows) if rows[1:] else []


def _forecasts(summary: Mapping[str, Any]) -> list[str]:
    rows = [
        ["Forecast error (MW)", "load bias", "MAE", "renewables bias", "MAE", "net bias", "MAE"]
    ]
    for name, errors in summary["forecast_error"].items():
        rows.append([f"  {printable(name)}", *(_number(value) for _, value in _flat(errors))])
    return _table(rows) if rows[1:] else []


def _seams(summary: Mapping[str, Any]) -> list[str]:
    rows = [["Seam mismatch", "output (MW)", "units in another phase", "storage (MWh)"]]
    for seam in summary["seams"]:
        mismatch = [
            _number(seam[key]) for key in ("power_mw", "units_in_other_phase", "energy_mwh")
        ]
        rows.append([f"  {seam['time']}", *mismatch])
    return _table(rows) if rows[1:] else []


def _table(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in rows
    ]


def _side_by_side(left: list[str], right: list[str]) -> list[str]:
    width = max(38, *map(len, left)) + 3
    return [(a.ljust(width) + b).rstrip() for a, b in zip_longest(left, right, fillvalue="")]


def _label(key: str) -> str:
    *words, last = printable(key).split("_")
    return _LABELS.get(key, " ".join([*words, _UNITS.get(last, last)]))


def _number(value: Any) -> str:
    if value is None or (isinstance(value, float) and isnan(value)):
        return "-"
    if isinstance(value, str | bool):
        return printable(value)
    value = round(value, 2) + 0  # no "-0"
    return f"{value:,.0f}" if abs(value) >= 1000 or value == round(value) else f"{value:.2f}"


def _percent(share: float | None, digits: int) -> str:
    return "-" if share is None else f"{share:.{digits}%}"
