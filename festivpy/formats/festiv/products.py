"""RESERVEPARAM as scenario tables, and ASC as the units' offers."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from festivpy.formats.draft import Draft, Located
from festivpy.formats.festiv.sheets import Record, Sheet
from festivpy.formats.unit_columns import seconds
from festivpy.formats.unused import Unused
from festivpy.system.clock import MINUTE, format_duration
from festivpy.tables import normal

_DIRECTIONS: dict[float, tuple[str, ...]] = {1: ("up",), 2: ("down",), 3: ("up", "down")}


def product_names(row: Record) -> dict[str, str]:
    """By direction. A product that serves both becomes two."""
    ways = _DIRECTIONS.get(row.number("RESERVE_DIR"), ())
    if not ways:
        row.complain("column RESERVE_DIR: must be 1 (up), 2 (down) or 3 (both)")
    return {way: normal(row.name) + (f"_{way}" if len(ways) > 1 else "") for way in ways}


def add_products(
    draft: Draft, sheets: Mapping[str, Sheet], required: Collection[str], unused: Unused
) -> None:
    """`required` are the products that have a series."""
    rows, tables = sheets["RESERVEPARAM"].rows, dict[str, dict[str, Any]]()
    for row in rows:
        names, eligible = product_names(row), _eligible(draft, row, sheets["GEN"])
        if not eligible or not all(name in required for name in names.values()):
            unused.part("reserve products with no requirement or no provider", row.name)
            continue
        for way, name in names.items():
            tables[name] = {
                "direction": way,
                "response": format_duration(seconds(row.number("RESERVE_TIME"), MINUTE)),
                "providers": "online" if row.number("RESERVE_ON") or way == "down" else "offline",
                "eligible": eligible,
                "shortage_price": row.number("VOIR"),
                "requirement": "series",
            }
        _add_offers(draft, sheets["ASC"], row.name.upper(), names.values())
    for row in rows:
        if 1 <= (number := row.number("RESERVE_INCLUSIVE")) <= len(rows):
            better = product_names(rows[int(number) - 1])
            for way, name in product_names(row).items():
                table = tables.get(better.get(way, ""), {})
                if (
                    not table
                    or name not in tables
                    or table.setdefault("counts_toward", name) != name
                ):
                    unused.part("RESERVE_INCLUSIVE", row.name)
    draft.reserves.update(tables)


def _eligible(draft: Draft, row: Record, units: Sheet) -> dict[str, list[str]]:
    kinds = ["thermal", "storage", *(["renewable"] if row.number("RESERVE_VG") else [])]
    if not row.number("RESERVE_AGC"):
        return {"kind": kinds}
    names = [
        unit.part.name
        for unit in draft.units
        if unit.part.kind in kinds and units.by_name[normal(unit.part.name)].number("AGC_QUALIFIED")
    ]
    return {"name": names} if names else {}


def _add_offers(draft: Draft, offers: Sheet, column: str, products: Collection[str]) -> None:
    """An offer for a product that serves both directions is split equally between them."""
    for g, located in enumerate(draft.units):
        unit = located.part
        if (row := offers.by_name.get(normal(unit.name))) and (price := row.number(column)):
            own = dict.fromkeys(products, price / len(products))
            draft.units[g] = Located(replace(unit, offers={**unit.offers, **own}), located.where)
