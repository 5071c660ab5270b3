"""The project's own format: a folder or a workbook with buses, units and optionally lines."""

from math import inf
from pathlib import Path
from typing import Any, cast

from festivpy.formats import csv_typos as typos
from festivpy.formats import unit_columns as columns
from festivpy.formats.csv_headers import SPELLINGS, Meaning, match_headers
from festivpy.formats.csv_sources import SystemTables, TableSource
from festivpy.formats.draft import WHOLE_SYSTEM, Draft, Located
from festivpy.system.grid import Bus, Line
from festivpy.system.units import Kind, Unit
from festivpy.tables import Row, Table, TableOptions, limits, normal, read_table
from festivpy.tables.names import TOTALS, header_key
from festivpy.tables.problems import warn

_TABLES = {  # required columns, other columns, most rows
    "buses": (
        ("name",),
        ("area", "load_mw", "base_kv", "latitude", "longitude"),
        limits.MAX_BUSES,
    ),
    "units": (("name", "bus", "kind", "p_max_mw"), columns.COLUMNS, limits.MAX_UNITS),
    "lines": (
        ("name", "from_bus", "to_bus"),
        ("reactance", "resistance", "limit_mw", "emergency_mw", "kind"),
        limits.MAX_LINES,
    ),
}
_NO_LIMIT = ("inf", "infinity", "unlimited")


def read_csv_folder(path: Path, options: TableOptions) -> Draft:
    draft, sources = Draft(path), SystemTables(path)
    tables: dict[str, Table] = {}
    meanings: dict[str, dict[str, Meaning]] = {}
    for stem in _TABLES:
        with draft.problems.catching():
            if source := (sources.find if stem == "lines" else sources.require)(stem):
                tables[stem], meanings[stem] = _read(source, stem, options)
                draft.files.append(source.path)
    if "lines" in tables and not tables["lines"].rows:
        warn(f"{tables['lines'].path}: there are no rows, so the system is a copper plate")
    if not draft.problems:
        typos.warn_of_unread_lines(path, sources)
    in_areas = any(row.text("area", "") for row in tables.get("buses", ()))
    draft.buses = [Located(_bus(row, in_areas), row.where) for row in tables.get("buses", ())]
    draft.lines = [Located(_line(row), row.where) for row in tables.get("lines", ())]
    draft.units = [Located(_unit(r, meanings["units"]), r.where) for r in tables.get("units", ())]
    for table in tables.values():
        draft.problems.include(table.problems)
    if "buses" not in tables or "units" not in tables:
        draft.problems.raise_if_any()  # any further check would blame the tables that were read
    return draft


def _read(
    source: TableSource, stem: str, options: TableOptions
) -> tuple[Table, dict[str, Meaning]]:
    required, optional, most = _TABLES[stem]
    usual = [name for column in required for name in SPELLINGS[stem].get(column, "").split(", ")]
    expect = [*required, *optional, *filter(None, usual)]
    table = read_table(
        source.path, options, expect=expect, most_rows=most, sheet=source.sheet, required=False
    )
    by_key = {header_key(column): column for column in (*required, *optional)}
    column_of = columns.column_of if stem == "units" else lambda h: by_key.get(header_key(h))
    meanings = match_headers(table, stem, column_of)
    table.require(*required)
    if stem != "buses":  # a unit or a line needs a bus, but a bus may have nothing but its name
        typos.drop_totals(table, required[1])
    typos.warn_of_rows(table)
    if not table.problems:
        typos.warn_of_columns(table, stem, meanings, optional)
    return table, meanings


def _bus(row: Row, in_areas: bool) -> Bus:
    numbers = {column: row.number(column, 0.0) for column in ("load_mw", "base_kv")}
    for column, value in numbers.items():
        if value < 0:
            row.complain(column, f"{value:g} is negative")
    if normal(row.text("name")) in TOTALS:
        row.complain("name", "this looks like a row of totals, not a bus; remove or rename it")
    numbers |= {key: row.number(key) for key in ("latitude", "longitude") if row.has(key)}
    return Bus(row.text("name"), row.text("area") if in_areas else WHOLE_SYSTEM, **numbers)


def _line(row: Row) -> Line:
    dc = row.choice("kind", ("ac", "dc"), "ac") == "dc"
    return Line(
        row.text("name"),
        row.text("from_bus"),
        row.text("to_bus"),
        reactance=0.0 if dc else row.number("reactance"),
        limit_mw=row.number("limit_mw") if dc or _limited(row, "limit_mw") else inf,
        emergency_mw=row.number("emergency_mw") if row.has("emergency_mw") else None,
        dc=dc,
        resistance=row.number("resistance", 0.0),
    )


def _limited(row: Row, column: str) -> bool:
    return row.has(column) and normal(row.text(column)) not in _NO_LIMIT


def _unit(row: Row, meanings: dict[str, Meaning]) -> Unit:
    values: dict[str, Any] = {}
    extra: dict[str, str | float] = {}
    for header in filter(row.has, row.table.columns):
        meaning = meanings.get(header)
        # Users' own blocks may read any header that is not the manual's.
        if meaning is None or not meaning.own or columns.stays_in_extra(meaning.column):
            extra[header] = row.number_or_text(header)
        if meaning is None or (column := meaning.column) in _TABLES["units"][0]:
            continue
        if column in columns.TEXTS:
            values[column] = row.text(column)
        elif column in columns.FLAGS:
            values[column] = row.flag(column)
        elif not column.startswith("ramp") or _limited(row, column):
            values[column] = row.share(column) if column in columns.SHARES else row.number(column)
    kind = cast(Kind, row.choice("kind", columns.KINDS))
    unit = Unit(row.text("name"), row.text("bus"), kind, row.number("p_max_mw"), extra=extra)
    priced = values.keys() & {"marginal_cost", *typos.PRICED_BY}
    if kind == "thermal" and row.table.has("marginal_cost") and not priced:
        warn(f"{Located(unit, row.where)}: marginal_cost is blank, so its energy is free")
    try:
        return columns.set_columns(unit, values)
    except ValueError as error:
        row.table.problems.add(f"{Located(unit, row.where)}: {error}")
        return unit
