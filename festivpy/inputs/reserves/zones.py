"""Reserve zones: the whole system, each area, and the scenario's `[zones]`."""

from collections.abc import Iterable, Mapping
from itertools import combinations

from festivpy.errors import InputError
from festivpy.inputs.schema.reserves import ZoneSpec
from festivpy.inputs.tables import Problems, nearest, normal
from festivpy.system.grid import System
from festivpy.system.reserves import SYSTEM_ZONE, Zone


def known_zones(specs: Mapping[str, ZoneSpec], system: System) -> dict[str, Zone]:
    """By `normal` name."""
    members: dict[str, list[int]] = {}
    for b, bus in enumerate(system.buses):
        members.setdefault(bus.area, []).append(b)
    areas = {normal(name): Zone(name, frozenset(own)) for name, own in members.items() if name}
    buses = {normal(name): Zone(name, frozenset([b])) for name, b in system.bus_index.items()}
    zones = {**areas, SYSTEM_ZONE: Zone(SYSTEM_ZONE, frozenset(range(len(system.buses))))}
    problems = Problems()
    for name, spec in specs.items():
        with problems.catching():
            zone = Zone(name, _buses(spec, f"zones.{name}", areas, buses))
            if zones.setdefault(normal(name), zone).buses != zone.buses:
                problems.add(f"zones.{name}: the system or one of its areas has this name already")
    problems.raise_if_any()
    return zones


def find_zone(name: str, zones: Mapping[str, Zone], key: str) -> Zone:
    if normal(name) not in zones:
        hint = nearest(name, (zone.name for zone in zones.values()))
        raise InputError(f"{key}: there is no area or zone {name!r}{hint}")
    return zones[normal(name)]


def check_nested(zones: Iterable[Zone], problems: Problems) -> None:
    for one, other in combinations(zones, 2):
        if one.buses & other.buses not in (frozenset(), one.buses, other.buses):
            problems.add(
                f"zones: {one.name!r} and {other.name!r} overlap; "
                "zones in use must be disjoint, or lie one inside the other"
            )


def _buses(
    spec: ZoneSpec, key: str, areas: Mapping[str, Zone], buses: Mapping[str, Zone]
) -> frozenset[int]:
    problems, inside = Problems(), set[int]()
    for what, names, tables in (
        ("area or bus", spec.members, (areas, buses)),
        ("area", spec.areas, (areas,)),
        ("bus", spec.buses, (buses,)),
    ):
        for name in names:
            found = {table[normal(name)].buses for table in tables if normal(name) in table}
            if not found:
                hint = nearest(name, (zone.name for table in tables for zone in table.values()))
                problems.add(f"{key}: there is no {what} {name!r}{hint}")
            elif len(found) > 1:
                problems.add(f"{key}: {name!r} is an area and a bus; list it under areas or buses")
            inside.update(*found)
    problems.raise_if_any()
    if not inside:
        raise InputError(f"{key}: has no area or bus")
    return frozenset(inside)
