"""What `[security]` adds to the cube."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from festivpy.cube.catalogue import Variable
from festivpy.designs.security.data import security_of
from festivpy.system.case import Case

_BUS, _UNIT, _MONITORED = ("step", "bus"), ("step", "unit"), ("step", "monitored")
_INTERFACE, _ZONE = ("step", "interface"), ("step", "security_zone")
_AFTER = {
    "contingency": "a line is lost",
    "regulation": "regulation deploys",
    "contingency_reserve": "contingency reserve deploys",
    "short_term_reserve": "short-term reserve deploys",
}


def _needed(
    name: str, dims: tuple[str, ...], units: str, long_name: str, part_of: str = ""
) -> Variable:
    return Variable(name, dims, units, long_name, needed=True, part_of=part_of)


def _by_limit() -> Iterator[Variable]:
    for kind, event in _AFTER.items():
        after = f"after {event}, summed over events"
        yield Variable(f"{kind}_overload", _MONITORED, "MW", f"flow over the limit {after}")
        yield Variable(f"{kind}_shadow_price", _MONITORED, "$/MWh", f"worth of the limit {after}")
        if kind != "contingency":
            meaning = f"part of lmp_congestion from limits after {event}"
            yield Variable(f"lmp_congestion_{kind}", _BUS, "$/MWh", meaning)


VARIABLES = (
    *_by_limit(),
    Variable(
        "lmp_congestion_lines",
        _BUS,
        "$/MWh",
        "part from line, interface and N-1 limits, and from any price cap",
        part_of="congestion_remainder",
    ),
    Variable("interface_flow", _INTERFACE, "MW", "weighted sum of flows"),
    Variable("interface_overload", _INTERFACE, "MW", "flow over the limit"),
    Variable("interface_shadow_price", _INTERFACE, "$/MWh", "worth of the limit"),
    _needed("event", _UNIT, "MW", "capacity lost, for each security zone's largest unit online"),
    _needed("zonal_share", ("step", "product", "security_zone"), "MW", "share of the requirement"),
    _needed(
        "short_term_deployment", (*_ZONE, "unit"), "MW", "reserve called after the zone's event"
    ),
    Variable("short_term_imbalance", _ZONE, "MW", "the zone's event less the reserve called"),
    Variable("short_term_price", _BUS, "$/MWh", "what a MW of short-term reserve earns"),
    Variable("short_term_price_requirement", _BUS, "$/MWh", "part from the requirement"),
    Variable("short_term_price_balance", _BUS, "$/MWh", "part from the balance after events"),
    Variable("short_term_price_congestion", _BUS, "$/MWh", "part from flow limits after events"),
    _needed(
        "deliverability_price",
        ("step", "product", "unit"),
        "$/MWh",
        "what an award earns on top of reserve_price",
        part_of="unit_reserve_price",
    ),
    _needed(
        "cost_security",
        ("step",),
        "$",
        "part of cost_other_penalties from security limits",
        part_of="cost_other_penalties",
    ),
    _needed("violation", ("step",), "MW", "expected overload after a unit trips"),
)


def dimensions(case: Case) -> dict[str, Sequence[str]]:
    if (security := security_of(case)) is None:
        return {}
    return {
        "monitored": [element.name for element in security.monitored],
        "interface": [security.monitored[i].name for i in security.interfaces],
        "security_zone": [zone.name for zone in security.zones],
    }


def system_fields(case: Case) -> Iterator[tuple[Variable, Any]]:
    if (security := security_of(case)) is None:
        return
    lines, monitored = np.arange(len(case.system.lines)), security.monitored
    for name, meaning, limits_mw in (
        ("monitored_limit", "normal rating", [each.limit_mw for each in monitored]),
        ("monitored_emergency", "emergency rating", [each.emergency_mw for each in monitored]),
        ("monitored_after_event", "limit after a unit is lost", security.event_limits_mw),
    ):
        yield Variable(name, ("monitored",), "MW", meaning), limits_mw
    meaning = "1: only a unit that is online can be an event"
    yield Variable("events_from_running_units", (), "1", meaning, "i1"), True
    weights = np.zeros((len(security.interfaces), len(lines)))
    for row, i in zip(weights, security.interfaces, strict=True):
        row[list(monitored[i].weights)] = list(monitored[i].weights.values())
    yield Variable("interface_weight", ("interface", "line"), "1", "weight of the line"), weights
    for name, meaning, chosen in (
        ("is_contingency", "1 if limits hold after its loss", security.contingencies),
        ("is_radial", "1 if left out of the contingencies: it splits the grid", security.radial),
    ):
        yield Variable(name, ("line",), "1", meaning, "i1"), np.isin(lines, chosen)
    buses = np.arange(len(case.system.buses))
    yield (
        Variable("in_security_zone", ("security_zone", "node"), "1", "1 if it holds the bus", "i1"),
        [np.isin(buses, list(zone.buses)) for zone in security.zones],
    )
    short_term = () if security.short_term_reserve is None else (security.short_term_reserve,)
    for kind, products in (
        ("regulation", security.regulation),
        ("contingency_reserve", security.contingency_reserve),
        ("short_term_reserve", short_term),
    ):
        meaning = f"place from 1 in security.{kind}, or 0"
        ranks = np.zeros(len(case.reserves.products), dtype=int)
        ranks[list(products)] = 1 + np.arange(len(products))
        yield Variable(f"{kind}_rank", ("product",), "1", meaning, "i8"), ranks
    for name, units, meaning, dtype in (
        ("short_term_form", "1", "none, zonal or nodal", "str"),
        ("event_penalty", "1", "worst or summed", "str"),
        ("contingency_overload_price", "$/MWh", "price of overload after a line is lost", "f8"),
        ("event_overload_price", "$/MWh", "price of overload after reserve deploys", "f8"),
        ("event_imbalance_price", "$/MWh", "price of not replacing a lost unit", "f8"),
    ):
        yield Variable(name, (), units, meaning, dtype), getattr(security, name)
