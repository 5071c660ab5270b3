"""The reserve products of an RTS-GMLC folder, as scenario tables."""

from collections.abc import Mapping
from typing import Any

from festivpy.formats.draft import Draft
from festivpy.formats.rts_gmlc.pointers import SeriesFiles
from festivpy.formats.unit_columns import seconds
from festivpy.system.clock import format_duration
from festivpy.system.reserves import SYSTEM_ZONE
from festivpy.tables import Row, Table, normal

# What a product's name says where reserves.csv does not. `_R<area>` may follow the name.
_PUBLISHED = {
    "spin_up": ("up", "10min"),
    **{f"flex_{direction}": (direction, "20min") for direction in ("up", "down")},
    **{f"reg_{direction}": (direction, "5min") for direction in ("up", "down")},
}
_PROVIDERS = ("Gas CT", "Gas CC", "Oil CT", "Oil ST", "Coal", "Solar PV", "Wind", "CSP")


def product_names(draft: Draft, table: Table | None) -> list[str]:
    """Those that a series may be given for."""
    stated = [normal(row.text("Reserve Product")) for row in table or ()]
    return list(dict.fromkeys([*stated, *_published(draft)]))


def read_products(
    draft: Draft, table: Table | None, series: Mapping[str, SeriesFiles], categorised: bool
) -> dict[str, Mapping[str, Any]]:
    """`categorised` says that gen.csv has the published system's `Category` column."""
    products: dict[str, Mapping[str, Any]] = {}
    rows = {normal(row.text("Reserve Product")): row for row in table or ()}
    published = _published(draft)
    for name in product_names(draft, table):
        sources = [key for key, files in series.items() if files.holds(name)]
        if name in rows:
            product = _stated(rows[name], draft, published.get(name, {}))
        elif sources:
            product = dict(published[name])
            if categorised:
                product["eligible"] = {"unit_type": list(_PROVIDERS)}
        else:
            continue
        product["providers"] = "online"
        product["requirement"] = "series" if sources else rows[name].number("Requirement (MW)")
        if 0 < len(sources) < len(series):
            product["forecasts"] = sources
        products[name] = product
    return products


def _published(draft: Draft) -> dict[str, dict[str, str]]:
    zones = {"": SYSTEM_ZONE} | {f"_r{normal(b.part.area)}": b.part.area for b in draft.buses}
    return {
        name + suffix: {"direction": direction, "response": response, "zone": zone}
        for name, (direction, response) in _PUBLISHED.items()
        for suffix, zone in zones.items()
    }


def _listed(row: Row, column: str) -> list[str]:
    names = row.text(column, "").strip("()").replace(";", ",").split(",")
    return [name.strip() for name in names if name.strip()]


def _stated(row: Row, draft: Draft, by_name: Mapping[str, str]) -> dict[str, Any]:
    areas = {normal(bus.part.area): bus.part.area for bus in draft.buses}
    regions = set(map(normal, _listed(row, "Eligible Regions"))) or set(areas)
    product: dict[str, Any] = {"zone": SYSTEM_ZONE, **by_name}
    if row.has("Direction") or not by_name:
        product["direction"] = row.choice("Direction", ("up", "down"))
    if row.has("Timeframe (sec)") or not by_name:
        product["response"] = format_duration(seconds(row.number("Timeframe (sec)"), 1))
    if row.has("Eligible Regions"):
        product["zone"] = SYSTEM_ZONE
    if len(regions) == 1 and regions < set(areas):
        product["zone"] = areas[regions.pop()]
    elif not regions >= set(areas):
        row.complain("Eligible Regions", f"must be one or all of {', '.join(areas.values())}")
    spelling = {normal(unit.part.unit_type): unit.part.unit_type for unit in draft.units}
    if types := _listed(row, "Eligible Device SubCategories"):
        product["eligible"] = {"unit_type": [spelling.get(normal(name), name) for name in types]}
    return product
