"""Puts a FESTIV input together."""

from collections.abc import Mapping
from dataclasses import replace
from math import inf
from pathlib import Path

from festivpy.formats.draft import WHOLE_SYSTEM, Draft, Located
from festivpy.formats.festiv.book import Book
from festivpy.formats.festiv.products import add_products, product_names
from festivpy.formats.festiv.series import Targets, add_series
from festivpy.formats.festiv.sheets import Record, Sheet
from festivpy.formats.festiv.units import INTERCHANGE, UnitReader
from festivpy.formats.unused import Unused
from festivpy.system.grid import Bus, Line
from festivpy.tables import normal

_SHEETS = {  # with the columns that they need; "" is the first, whatever its header
    "GEN": ("CAPACITY", "GEN_TYPE", "RAMP_RATE"),
    "COST": ("COST1", "MW1"),
    "BUS": ("",),
    "GENBUS": ("",),
    "LOAD_DIST": ("",),
    **dict.fromkeys(("SYSTEM", "BRANCHDATA", "STARTUP", "STORAGE", "RESERVEPARAM", "ASC"), ()),
}
_SHIFTERS, _HVDC = (2, 3), 4
_TIE_REACTANCE = 0.01  # of a radial line, so any value will do


def read_festiv(path: Path) -> Draft:
    book, draft, unused = Book(path), Draft(path), Unused()
    if (system := book.sheets.get("SYSTEM")) and system[0] and str(system[0][0]).isupper():
        system.insert(0, [])  # a workbook may leave out this sheet's empty header row
    sheets = {title: Sheet(book, title, draft.problems, needs) for title, needs in _SHEETS.items()}
    _read_settings(draft, sheets["SYSTEM"], unused)
    reader = UnitReader(sheets, unused)
    ties = [row for row in sheets["GEN"] if row.number("GEN_TYPE") == INTERCHANGE]
    for row in sheets["GEN"]:
        if row not in ties and (unit := reader.unit(row)):
            draft.units.append(Located(unit, row.where))
    _add_buses(draft, sheets, unused)
    draft.lines = [Located(_line(row, unused), row.where) for row in sheets["BRANCHDATA"]]

    imports: Targets = {normal(row.name): [(f"bus:{row.name}", -1.0)] for row in ties}
    targets: dict[str, Targets] = {
        "VG": {normal(unit.part.name): [(unit.part.name, 1.0)] for unit in draft.units},
        "RESERVE": {
            normal(row.name): [(name, 1.0) for name in product_names(row).values()]
            for row in sheets["RESERVEPARAM"]
        },
        "FIXED": imports,
        "INTERCHANGE": imports,
    }
    scheduled = add_series(draft, book, targets, unused)
    for row in ties:
        if f"bus:{row.name}" in scheduled:
            _add_tie(draft, row, reader.bus(row))
        else:
            unused.part("interchanges with no schedule", row.name, row.number("CAPACITY"))
    add_products(draft, sheets, scheduled, unused)
    draft.files = book.files
    draft.defaults |= {"undated": True, "reserves": list(draft.reserves)}
    for title, sheet in sheets.items():
        if title != "SYSTEM" and (columns := sheet.unread_columns()):
            unused.other(f"{title} [{', '.join(columns)}]")
    for title in list(book.sheets):
        if Sheet(book, title, draft.problems).rows:
            unused.other(f"sheet {title}")
    unused.warn(path)
    return draft


def _read_settings(draft: Draft, sheet: Sheet, unused: Unused) -> None:
    others = []
    for row in sheet:
        if row.name.upper() == "MVA_PERUNIT":
            draft.base_mva = row.number(1) or draft.base_mva
        elif row.name.upper() == "VOLL" and row.number(1) > 0:
            draft.defaults["penalties"] = {"load_shed": row.number(1)}
        else:
            others.append(row.name)
    if others:
        unused.other(f"SYSTEM [{', '.join(others)}]")


def _add_buses(draft: Draft, sheets: Mapping[str, Sheet], unused: Unused) -> None:
    shares = dict.fromkeys(sheets["BUS"].by_name, 0.0)
    for row in sheets["LOAD_DIST"]:
        if normal(row.name) in shares:
            shares[normal(row.name)] += row.number(1)
        else:
            row.complain(f"{row.name!r} is not a bus")
    if abs(sum(shares.values()) - 1) > 1e-3:
        unused.other(f"the sum of LOAD_DIST, {sum(shares.values()):.4g}, which is scaled to 1")
    for row in sheets["BUS"]:
        draft.buses.append(
            Located(Bus(row.name, WHOLE_SYSTEM, shares[normal(row.name)]), row.where)
        )


def _line(row: Record, unused: Unused) -> Line:
    parts = str(row.cell(1)).rsplit(".", 2)
    if len(parts) < 3:
        row.complain(f"column 2: {parts[0]!r} is not written as line.from.to")
        parts = ["", "", ""]
    limit_mw, emergency_mw = row.number("LINE_RATING") or inf, row.number("STE_RATING")
    line = Line(row.name, parts[1].strip(), parts[2].strip(), limit_mw=limit_mw)
    if row.number("BRANCH_TYPE") == _HVDC:
        return replace(line, dc=True)
    if row.number("BRANCH_TYPE") in _SHIFTERS:
        low, high = (row.number(f"PHASE_SHIFTER_ANGLE_{end}") for end in ("LOW", "HIGH"))
        line = replace(line, phase_shift_deg=min(max(0.0, low), high))
        if low != high:
            unused.part("the range of phase shifters, which stay nearest 0°", row.name, limit_mw)
    return replace(
        line,
        reactance=row.number("REACTANCE"),
        resistance=row.number("RESISTANCE"),
        emergency_mw=emergency_mw if emergency_mw > limit_mw else None,
    )


def _add_tie(draft: Draft, row: Record, bus: str) -> None:
    """An interchange is a bus and an area of its own, whose load is the export."""
    if draft.lines:
        draft.lines.append(Located(Line(row.name, row.name, bus, _TIE_REACTANCE), row.where))
    draft.buses.append(Located(Bus(row.name, row.name), row.where))
