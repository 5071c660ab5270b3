"""`requirement = { file = ... }`, which is short for a series of its own."""

from copy import deepcopy

from festivpy.errors import InputError
from festivpy.scenario.layers import Layer

_OF_THE_SERIES = ("file", "sheet", "column", "columns", "stamped_in", "year")


def with_requirement_series(scenario: Layer, label: str) -> Layer:
    """Anything malformed is left for validation to name."""
    scenario = deepcopy(scenario)
    for product, table in _tables(scenario, "reserves").items():
        zones = _tables(table, "zones")
        places = [(f"reserves.{product}", product, table)]
        for zone, demand in zones.items():
            column = f"{product}.{zone}" if len(table["zones"]) > 1 else product
            places.append((f"reserves.{product}.zones.{zone}", column, demand))
        for key, column, demand in places:
            need = demand.get("requirement")
            if not isinstance(need, dict) or "file" not in need:
                continue
            if need.keys() & {"series", "function"} or need.get("method", "series") != "series":
                raise InputError(
                    f"{label}: {key}.requirement: file cannot go with a series, function or method"
                )
            name = need["series"] = f"{column} requirement"
            source = {key: need.pop(key) for key in _OF_THE_SERIES if key in need}
            if isinstance(series := scenario.setdefault("series", {}), dict):
                series[name] = source | {"requirement_of": column}
    return scenario


def _tables(parent: Layer, key: str) -> dict[str, Layer]:
    tables = parent.get(key)
    items = tables.items() if isinstance(tables, dict) else ()
    return {name: table for name, table in items if isinstance(table, dict)}
