"""The reserve products of an RTS-GMLC folder, as scenario tables."""

from collections.abc import Mapping
from typing import Any

from festivpy.formats.draft import Draft
from festivpy.formats.rts_gmlc.pointers import SeriesFiles
from festivpy.formats.unit_columns import seconds
from festivpy.system.clock import format_duration
from festivpy.system.reserves import SYSTEM_ZONE
from festivpy.tables import Row, Table, normal

# The published system's products, for copies that lack reserves.csv: direction, response, zone.
_PUBLISHED = {
    **{f"spin_up_r{area}": ("up", "10min", area) for area in "123"},
    **{f"flex_{direction}": (direction, "20min", SYSTEM_ZONE) for direction in ("up", "down")},
    **{f"reg_{direction}": (direction, "5min", SYSTEM_ZONE) for direction in ("up", "down")},
}
_PROVIDERS = ("Gas CT", "Gas CC", "Oil CT", "Oil ST", "Coal", "Solar PV", "Wind", "CSP")


def product_names(table: Table | None) -> list[str]:
    if table is None:
        return list(_PUBLISHED)
    return [normal(row.text("Reserve Product")) for row in table]


def read_products(
    draft: Draft, table: Table | None, series: Mapping[str, SeriesFiles]
) -> dict[str, Mapping[str, Any]]:
    products: dict[str, Mapping[str, Any]] = {}
    rows = dict(zip(product_names(table), table or (), strict=False))
    for name in product_names(table):
        sources = [key for key, files in series.items() if files.holds(name)]
        if name in rows:
            product = _stated(rows[name], draft)
        elif sources:
            product = dict(zip(("direction", "response", "zone"), _PUBLISHED[name], strict=True))
            product["eligible"] = {"unit_type": list(_PROVIDERS)}
        else:
            continue
        product["providers"] = "online"
        product["requirement"] = "series" if sources else rows[name].number("Requirement (MW)")
        if 0 < len(sources) < len(series):
            product["forecasts"] = sources
        products[name] = product
    return products


def _listed(row: Row, column: str) -> list[str]:
    names = row.text(column, "").strip("()").replace(";", ",").split(",")
    return [name.strip() for name in names if name.strip()]


def _stated(row: Row, draft: Draft) -> dict[str, Any]:
    areas = {normal(bus.part.area): bus.part.area for bus in draft.buses}
    regions = set(map(normal, _listed(row, "Eligible Regions"))) or set(areas)
    product: dict[str, Any] = {
        "direction": row.choice("Direction", ("up", "down")),
        "response": format_duration(seconds(row.number("Timeframe (sec)"), 1)),
        "zone": SYSTEM_ZONE,
    }
    if len(regions) == 1 and regions < set(areas):
        product["zone"] = areas[regions.pop()]
    elif not regions >= set(areas):
        row.complain("Eligible Regions", f"must be one or all of {', '.join(areas.values())}")
    spelling = {normal(unit.part.unit_type): unit.part.unit_type for unit in draft.units}
    if types := _listed(row, "Eligible Device SubCategories"):
        product["eligible"] = {"unit_type": [spelling.get(normal(name), name) for name in types]}
    return product
