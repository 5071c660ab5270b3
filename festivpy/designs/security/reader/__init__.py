"""`[security]` applied to a case."""

from collections import Counter
from typing import cast

from festivpy.designs.security.data import Security
from festivpy.designs.security.keys import SecurityKeys
from festivpy.designs.security.reader.lines import contingency_lines, monitored_elements
from festivpy.designs.security.reader.products import deployed_products
from festivpy.scenario.data import ScenarioData
from festivpy.scenario.reserves.zones import find_zone, known_zones
from festivpy.scenario.schema.root import ScenarioSpec
from festivpy.system.case import Case
from festivpy.system.grid import System
from festivpy.system.network import Network
from festivpy.system.reserves import SYSTEM_ZONE, Zone
from festivpy.tables import Problems, nearest
from festivpy.tables.problems import some


def apply(case: Case, data: ScenarioData) -> Case:
    if (own := cast(SecurityKeys, data.spec).security) is None:
        return case
    problems, system, network = Problems(), case.system, Network(case.system)
    stages = [stage.name for stage in case.timeline.stages]
    for odd in (name for name in own.stages or () if name not in stages):
        problems.add(
            f"security.stages: timeline {case.timeline.name} has no stage {odd!r}"
            + nearest(odd, stages)
        )
    contingencies, radial = contingency_lines(own, system, network, problems)
    products = deployed_products(own, case, problems)
    security = Security(
        stages=frozenset(stages if own.stages is None else own.stages),
        monitored=monitored_elements(own, system, problems),
        contingencies=contingencies,
        radial=radial,
        zones=_by_island(_zones(own.zones, data.spec, system, problems), system, network),
        regulation=products["regulation"],
        contingency_reserve=products["contingency_reserve"],
        short_term_reserve=next(iter(products["short_term_reserve"]), None),
        short_term_form=own.short_term_form,
        event_rating=own.event_rating,
        event_penalty=own.event_penalty,
        contingency_overload_price=own.contingency_overload_price or case.penalties.line_overload,
        event_overload_price=own.event_overload_price,
        event_imbalance_price=own.event_imbalance_price,
        analysis=products["analysis"],
    )
    problems.raise_if_any()
    return case.with_design("security", security)


def _zones(
    names: list[str] | None, spec: ScenarioSpec, system: System, problems: Problems
) -> list[Zone]:
    if names is None:
        areas: dict[str, set[int]] = {}
        for b, bus in enumerate(system.buses):
            areas.setdefault(bus.area or SYSTEM_ZONE, set()).add(b)
        return [Zone(name, frozenset(buses)) for name, buses in areas.items()]
    known, zones = known_zones(spec.zones, system), []
    for name in names:
        with problems.catching():
            zones.append(find_zone(name, known, "security.zones"))
    if len(zones) == len(names):
        count = Counter(b for zone in zones for b in zone.buses)
        for fault, wrong in (("in none", lambda n: n == 0), ("in several", lambda n: n > 1)):
            if buses := [bus.name for b, bus in enumerate(system.buses) if wrong(count[b])]:
                problems.add(
                    f"security.zones: each bus must be in one zone; {fault}: {some(buses)}"
                )
    return zones


def _by_island(zones: list[Zone], system: System, network: Network) -> tuple[Zone, ...]:
    """Reserve cannot reach another island, so each island's part of a zone is a zone."""
    parts = []
    for zone in zones:
        islands: dict[int, list[int]] = {}
        for b in sorted(zone.buses):
            islands.setdefault(int(network.island[b]), []).append(b)
        for buses in islands.values():
            suffix = f" (island of {system.buses[buses[0]].name})" if len(islands) > 1 else ""
            parts.append(Zone(zone.name + suffix, frozenset(buses)))
    return tuple(parts)
