"""Summaries and comparisons as plain text, for a terminal."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from math import isnan
from typing import TYPE_CHECKING, Any

from festivpy.errors import printable

if TYPE_CHECKING:
    import pandas as pd

_WIDTH = 100
_BLOCKS = {
    "cost": "Cost ($)",
    "settlement": "Settlement ($)",
    "energy_mwh": "Energy (MWh)",
    "energy_by_fuel_mwh": "Energy by fuel (MWh)",
    "commitment": "Thermal units",
    "reliability": "Reliability",
}
_SHOWN_APART = {"scenario", "timeline", "period", "prices", "stages", "reserves", "seams"}
_SHOWN_APART |= {"forecast_error", "settlement_lines"}
_UNITS = {"mw": "(MW)", "mwh": "(MWh)"}


def format_summary(summary: Mapping[str, Any]) -> str:
    period = summary["period"]
    heading = [
        f"{printable(summary['scenario'])} on timeline {printable(summary['timeline'])}, "
        f"{period['start']} to {period['end']}"
    ]
    if period["partial"]:
        heading.append(f"PARTIAL: {period['days']} of {period['planned_days']} days are finished")
    blocks = [_block(title, summary[key], key) for key, title in _BLOCKS.items()]
    parts = [heading, *map(_side_by_side, blocks[::2], blocks[1::2])]
    parts += [_stages(summary), _reserves(summary), _forecasts(summary), _seams(summary)]
    parts += [
        _block(_label(key).capitalize(), section, key)
        for key, section in summary.items()
        if key not in {*_BLOCKS, *_SHOWN_APART} and isinstance(section, Mapping)
    ]
    return "\n\n".join("\n".join(lines) for lines in parts if lines)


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
    label = printable if key == "energy_by_fuel_mwh" else _label
    return _table([(title, ""), *((f"  {label(k)}", _number(v)) for k, v in _flat(section))])


def _flat(section: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in section.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}: ")
        elif not isinstance(value, list):
            yield prefix + key, value


def _stages(summary: Mapping[str, Any]) -> list[str]:
    rows = [["Stage", "runs", "seconds", "in solver", "worst gap", "gap ($)", "LMP ($/MWh)"]]
    for name, stage in summary["stages"].items():
        times = [_number(stage[key]) for key in ("runs", "seconds", "solver_seconds")]
        lmp = summary["prices"]["mean_lmp_by_stage"][name]
        gap = _percent(stage["worst_gap"], 2)
        rows.append(
            [f"  {printable(name)}", *times, gap, _number(stage["gap_dollars"]), _number(lmp)]
        )
    return _table(rows)


def _reserves(summary: Mapping[str, Any]) -> list[str]:
    rows = [["Reserve (means)", "required MW", "awarded MW", "short MW", "$/MWh", "coverage"]]
    keys = ("mean_requirement_mw", "mean_award_mw", "mean_shortage_mw", "mean_price")
    for name, product in summary["reserves"].items():
        means = [_number(product[key]) for key in keys]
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
    return " ".join([*words, _UNITS.get(last, last)])


def _number(value: Any) -> str:
    if value is None or (isinstance(value, float) and isnan(value)):
        return "-"
    if isinstance(value, str | bool):
        return printable(value)
    value = round(value, 2) + 0  # no "-0"
    return f"{value:,.0f}" if abs(value) >= 1000 or value == round(value) else f"{value:.2f}"


def _percent(share: float | None, digits: int) -> str:
    return "-" if share is None else f"{share:.{digits}%}"
