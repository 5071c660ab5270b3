"""The project's own format: a folder with buses, units and optionally lines."""

import re
from math import inf
from pathlib import Path
from typing import Any, cast

from festivpy.formats import csv_typos as slips
from festivpy.formats import unit_columns as columns
from festivpy.formats.draft import WHOLE_SYSTEM, Draft, Located
from festivpy.system.grid import Bus, Line
from festivpy.system.units import Kind, Unit
from festivpy.tables import Row, Table, TableOptions, limits, normal, read_table
from festivpy.tables.files import find_table, require_table
from festivpy.tables.names import header_key
from festivpy.tables.problems import warn

_TABLES = {  # required columns, other columns, most rows
    "buses": (("name",), ("area", "load_mw", "base_kv"), limits.MAX_BUSES),
    "units": (("name", "bus", "kind", "p_max_mw"), columns.COLUMNS, limits.MAX_UNITS),
    "lines": (
        ("name", "from_bus", "to_bus"),
        ("reactance", "limit_mw", "emergency_mw", "kind"),
        limits.MAX_LINES,
    ),
}
_UNIT_COLUMN = {header_key(column): column for column in ("name", *columns.COLUMNS)} | {
    header_key(header): column
    for header, column in {
        "marginal cost ($/MWh)": "marginal_cost",
        "no-load cost ($/h)": "no_load_cost",
        "ramp (MW/min)": "ramp_mw_per_min",
        "ramp up (MW/min)": "ramp_up_mw_per_min",
        "ramp down (MW/min)": "ramp_down_mw_per_min",
    }.items()
}
_NO_LIMIT = ("inf", "infinity", "unlimited")


def read_csv_folder(folder: Path, options: TableOptions) -> Draft:
    draft = Draft(folder)
    tables: dict[str, Table] = {}
    for stem, (required, optional, most) in _TABLES.items():
        with draft.problems.catching():
            if path := (find_table if stem == "lines" else require_table)(folder, stem):
                tables[stem] = read_table(path, options, expect=required, most_rows=most)
                draft.files.append(path)
                slips.warn_of_rows(tables[stem])
                _check_columns(tables[stem], (*required, *optional), of_units=stem == "units")
    if "lines" in tables and not tables["lines"].rows:
        warn(f"{tables['lines'].path}: there are no rows, so the system is a copper plate")
    if "lines" not in tables and not draft.problems:
        slips.warn_of_unread_lines(folder)
    in_areas = any(row.text("area", "") for row in tables.get("buses", ()))
    draft.buses = [Located(_bus(row, in_areas), row.where) for row in tables.get("buses", ())]
    draft.lines = [Located(_line(row), row.where) for row in tables.get("lines", ())]
    if "units" in tables:
        names = {header: _unit_column(header) for header in tables["units"].columns}
        draft.units = [Located(_unit(row, names), row.where) for row in tables["units"]]
    for table in tables.values():
        draft.problems.include(table.problems)
    if "buses" not in tables or "units" not in tables:
        draft.problems.raise_if_any()  # any further check would blame the tables that were read
    return draft


def _check_columns(table: Table, known: tuple[str, ...], of_units: bool) -> None:
    by_key = {header_key(column): column for column in known}
    column_of = _unit_column if of_units else lambda header: by_key.get(header_key(header))
    used: dict[str, str] = {}
    for header in table.columns:
        column = column_of(header)
        if column and header_key(used.setdefault(column, header)) != header_key(header):
            where = f"{table.path}, row {table.header_row}"
            table.problems.add(f"{where}: both {used[column]!r} and {header!r} give {column}")
    unused = [header for header in table.columns if not column_of(header)]
    priced = {"marginal_cost"} if "segment_1_price" in used else set()
    slips.warn_of_columns(table, unused, [c for c in known if c not in {*used, *priced}])


def _bus(row: Row, in_areas: bool) -> Bus:
    numbers = {column: row.number(column, 0.0) for column in ("load_mw", "base_kv")}
    for column, value in numbers.items():
        if value < 0:
            row.complain(column, f"{value:g} is negative")
    if normal(row.text("name")) in ("total", "totals", "sum", "grand total"):
        row.complain("name", "this looks like a row of totals, not a bus; remove or rename it")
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
    )


def _limited(row: Row, column: str) -> bool:
    return row.has(column) and normal(row.text(column)) not in _NO_LIMIT


def _unit_column(header: str) -> str | None:
    key = header_key(header)
    if match := re.fullmatch(r"segment(\d{1,3})(mw|price)", key):
        return f"segment_{match[1]}_{match[2]}"
    if match := re.fullmatch(r"offer[ _-]+(.+)", normal(header)):
        return f"offer_{match[1].replace(' ', '_')}"
    return _UNIT_COLUMN.get(key)


def _unit(row: Row, names: dict[str, str | None]) -> Unit:
    values: dict[str, Any] = {}
    extra: dict[str, str | float] = {}
    for header, column in names.items():
        if not row.has(header) or column in ("name", "bus", "kind", "p_max_mw"):
            continue
        if column is None:
            extra[header] = row.number_or_text(header)
        elif column in columns.TEXTS:
            values[column] = row.text(header)
        elif column in columns.FLAGS:
            values[column] = row.flag(header)
        elif not column.startswith("ramp") or _limited(row, header):
            values[column] = row.share(header) if column in columns.SHARES else row.number(header)
    kind = cast(Kind, row.choice("kind", columns.KINDS))
    unit = Unit(row.text("name"), row.text("bus"), kind, row.number("p_max_mw"), extra=extra)
    priced = values.keys() & {"marginal_cost", "segment_1_price"}
    if kind == "thermal" and "marginal_cost" in names.values() and not priced:
        warn(f"{Located(unit, row.where)}: marginal_cost is blank, so its energy is free")
    try:
        return columns.set_columns(unit, values)
    except ValueError as error:
        row.table.problems.add(f"{Located(unit, row.where)}: {error}")
        return unit
