"""Small grids whose units are always online, cleared as one interval of a day."""

from pathlib import Path
from typing import Any

import toy

import festivpy

ONE_STEP = [toy.stage("da", "24h", "all", resolution="24h")]


def unit(name: str, bus: str, p_max_mw: float, cost: float, **columns: Any) -> dict[str, Any]:
    return toy.unit(name, p_max_mw, cost, bus=bus, must_run=True, **columns)


def bus(name: str, load_mw: float = 0, area: str = "all") -> dict[str, Any]:
    return {"name": name, "area": area, "load_mw": load_mw}


def line(name: str, limit_mw: float, **columns: Any) -> dict[str, Any]:
    """The name's first two letters are its buses."""
    ends = {"from_bus": name[0], "to_bus": name[1]}
    return {"name": name, **ends, "reactance": 0.1, "limit_mw": limit_mw} | columns


def product(requirement: Any, units: list[str], **keys: Any) -> dict[str, Any]:
    table = {"direction": "up", "response": "30min", "shortage_price": 1000}
    return table | {"requirement": requirement, "eligible": {"name": units}} | keys


def clear(folder: Path, units: list, buses: list, lines: list, **keys: Any) -> festivpy.Results:
    load = keys.pop("load", sum(row["load_mw"] for row in buses))
    keys.setdefault("timeline", ONE_STEP)
    return toy.simulate(folder, units, load, buses=buses, lines=lines, **keys)


def first(results: festivpy.Results, name: str, **labels: Any) -> Any:
    return toy.series(results, name, **labels)[0]
