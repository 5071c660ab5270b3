"""Reserve zones: the whole system, each area, and the scenario's `[zones]`."""

from collections.abc import Iterable, Mapping
from itertools import combinations

from festivpy.errors import InputError
from festivpy.scenario.schema.reserves import DemandSpec, ReserveSpec, ZoneSpec
from festivpy.system.clusters import cluster_buses
from festivpy.system.grid import System
from festivpy.system.reserves import SYSTEM_ZONE, Zone
from festivpy.tables import Problems, nearest, normal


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
            if spec.clusters:
                made = _clusters(name, spec.clusters, system)
            else:
                made = [Zone(name, _buses(spec, f"zones.{name}", areas, buses))]
            for zone in made:
                if zones.setdefault(normal(zone.name), zone).buses != zone.buses:
                    problems.add(
                        f"zones.{zone.name}: the system, one of its areas or another zone "
                        "has this name already"
                    )
    problems.raise_if_any()
    return zones


def with_clusters(product: ReserveSpec, specs: Mapping[str, ZoneSpec]) -> ReserveSpec:
    """In `zones`, the name of a set of clusters stands for each one that is not also named."""
    counts = {normal(name): (name, spec.clusters) for name, spec in specs.items() if spec.clusters}
    if not product.zones:
        return product
    named = {normal(name): own for name, own in product.zones.items()}
    zones: dict[str, DemandSpec] = {}
    for name, own in product.zones.items():
        members = _cluster_names(*counts[normal(name)]) if normal(name) in counts else []
        zones |= {m: own for m in members if normal(m) not in named} if members else {name: own}
    return product.model_copy(update={"zones": zones})


def _cluster_names(name: str, count: int) -> list[str]:
    return [f"{name}{k + 1}" for k in range(count)]


def _clusters(name: str, count: int, system: System) -> list[Zone]:
    try:
        return list(map(Zone, _cluster_names(name, count), cluster_buses(system, count)))
    except InputError as error:
        raise InputError(f"zones.{name}.clusters: {error}") from None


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
