"""The static data of a case, as the arrays of `/system`."""

from collections.abc import Iterator, Sequence
from math import inf, nan
from typing import Any

import numpy as np

from festivpy.cube.catalogue import Variable
from festivpy.cube.market_rules import rule_fields
from festivpy.hooks import Hook, gathered, provided
from festivpy.system.case import Case
from festivpy.system.reserves import SYSTEM_ZONE
from festivpy.system.units import Heat

Field = tuple[Variable, Any]

# name in the cube, attribute, units, meaning, dtype
_UNIT_COLUMNS = (
    ("bus", "bus", "1", "bus of the unit", "str"),
    ("kind", "kind", "1", "thermal, renewable, storage or demand", "str"),
    ("fuel", "fuel", "1", "fuel", "str"),
    ("unit_type", "unit_type", "1", "technology", "str"),
    ("p_min", "p_min_mw", "MW", "minimum output when online", "f8"),
    ("p_max", "p_max_mw", "MW", "maximum output", "f8"),
    ("no_load_cost", "no_load_cost", "$/h", "cost while starting, online or stopping", "f8"),
    ("marginal_cost", "marginal_cost", "$/MWh", "cost of output up to minimum", "f8"),
    ("stop_cost", "stop_cost", "$", "cost of a stop", "f8"),
    ("ramp_up", "ramp_up_mw_per_min", "MW/min", "fastest rise", "f8"),
    ("ramp_down", "ramp_down_mw_per_min", "MW/min", "fastest fall", "f8"),
    ("min_up", "min_up_s", "s", "least time from reaching minimum to stopping", "i8"),
    ("min_down", "min_down_s", "s", "least time from reaching zero to starting", "i8"),
    ("start_time", "start_time_s", "s", "time from zero to minimum", "i8"),
    ("stop_time", "stop_time_s", "s", "time from minimum to zero", "i8"),
    ("start_limit", "start_limit_mw", "MW", "most in the first online interval, or NaN", "f8"),
    ("stop_limit", "stop_limit_mw", "MW", "most in the last online interval, or NaN", "f8"),
    ("must_run", "must_run", "1", "1 if always online", "i1"),
    ("must_take", "must_take", "1", "1 if it cannot be curtailed", "i1"),
    ("energy_max", "energy_mwh", "MWh", "storage capacity", "f8"),
    ("charge_max", "charge_mw", "MW", "fastest charging", "f8"),
    ("efficiency", "efficiency", "1", "round-trip efficiency", "f8"),
    ("bid_price", "bid_price", "$/MWh", "most that a demand unit pays, or NaN", "f8"),
)
_BUS_COLUMNS = (
    ("area", "area", "1", "area of the bus", "str"),
    ("load_weight", "load_mw", "MW", "weight by which the area's load is shared", "f8"),
    ("base_kv", "base_kv", "kV", "voltage level", "f8"),
    ("shunt", "shunt_mw", "MW", "constant part of the bus's load", "f8"),
    ("latitude", "latitude", "degrees_north", "latitude, or NaN", "f8"),
    ("longitude", "longitude", "degrees_east", "longitude, or NaN", "f8"),
)
_LINE_COLUMNS = (
    ("from_bus", "from_bus", "1", "bus that a positive flow leaves", "str"),
    ("to_bus", "to_bus", "1", "bus that a positive flow enters", "str"),
    ("reactance", "reactance", "1", "series reactance, per unit", "f8"),
    ("limit", "limit_mw", "MW", "normal rating", "f8"),
    ("emergency_limit", "emergency_mw", "MW", "rating after a contingency, or NaN", "f8"),
    ("is_dc", "dc", "1", "1 for a DC link", "i1"),
    ("resistance", "resistance", "1", "series resistance, per unit", "f8"),
    ("phase_shift", "phase_shift_deg", "degree", "shift that lowers the flow", "f8"),
    ("min_flow", "min_flow_mw", "MW", "a DC link's least flow; NaN for minus its limit", "f8"),
    ("loss_share", "loss_share", "1", "a DC link's loss per MW of flow", "f8"),
    ("flow_cost", "flow_cost", "$/MWh", "cost of a DC link's flow", "f8"),
)
_PRODUCT_COLUMNS = (
    ("direction", "direction", "1", "up or down", "str"),
    ("response", "response_s", "s", "response time", "i8"),
    ("providers", "providers", "1", "online, offline or any", "str"),
    ("released", "released", "1", "1 if given back before real time, never deployed", "i1"),
    ("ramp_use", "ramp", "1", "separate, shared or swing", "str"),
    ("holds_footroom", "holds_footroom", "1", "1 if it also needs room above minimum", "i1"),
)
_OUTAGE_COLUMNS = (
    ("outage_unit", "unit", "1", "position of the unit", "i8"),
    ("outage_start", "start_s", "s", "start of the outage, since 1970", "i8"),
    ("outage_end", "end_s", "s", "end of the outage, since 1970", "i8"),
    ("outage_planned", "planned", "1", "1 if every run knows of it, 0 for a trip", "i1"),
)


def dimensions(case: Case) -> dict[str, Sequence[str]]:
    """Labels of the dimensions that all stages share."""
    labels: dict[str, Sequence[str]] = {
        "unit": [unit.name for unit in case.system.units],
        "bus": [bus.name for bus in case.system.buses],
        "line": [line.name for line in case.system.lines],
        "product": [product.name for product in case.reserves.products],
        "zone": [zone.name for zone in case.reserves.zones] or [SYSTEM_ZONE],
    }
    if case.system.pollutants:
        labels["pollutant"] = case.system.pollutants
    if rated := case.system.schedules.rated_lines:
        labels["rated_line"] = [case.system.lines[k].name for k in rated]
    for added in provided(Hook.DIMENSIONS):
        labels |= added(case)
    return labels


def system_fields(case: Case) -> Iterator[Field]:
    """Buses lie along `node` here, because `bus` names each unit's bus."""
    for dim, rows, columns in (
        ("unit", case.system.units, _UNIT_COLUMNS),
        ("node", case.system.buses, _BUS_COLUMNS),
        ("line", case.system.lines, _LINE_COLUMNS),
        ("product", case.reserves.products, _PRODUCT_COLUMNS),
        ("outage", case.outages, _OUTAGE_COLUMNS),
    ):
        for name, attribute, units, meaning, dtype in columns:
            yield (
                Variable(name, (dim,), units, meaning, dtype),
                [getattr(r, attribute) for r in rows],
            )
    yield Variable("base_mva", (), "MVA", "base of per-unit values"), case.system.base_mva
    yield from _cost_curves(case)
    yield from _heat_curves(case)
    meaning = "1: no store charges and discharges in one binding interval"
    yield Variable("storage_one_way", (), "1", meaning, "i1"), True
    yield from _products(case)
    yield from _demand_curves(case)
    for name in ("load_shed", "surplus", "line_overload"):
        meaning = f"price of {name.replace('_', ' ')}"
        yield Variable(f"{name}_penalty", (), "$/MWh", meaning), getattr(case.penalties, name)
    yield from rule_fields(case)
    yield from gathered(Hook.SYSTEM_FIELDS, case)


def _cost_curves(case: Case) -> Iterator[Field]:
    dims = ("unit", "segment")
    curves = _padded([unit.curve for unit in case.system.units], 2)
    yield Variable("segment_end", dims, "MW", "output at which the segment ends"), curves[..., 0]
    yield Variable("segment_price", dims, "$/MWh", "cost along the segment"), curves[..., 1]
    dims = ("unit", "start_category")
    starts = _padded([unit.start_costs for unit in case.system.units], 2)
    yield Variable("start_after", dims, "s", "time off from which it applies"), starts[..., 0]
    yield Variable("start_cost", dims, "$", "cost of a start"), starts[..., 1]


def _heat_curves(case: Case) -> Iterator[Field]:
    """Laid out like the costs. Only a system with heat rates has them."""
    system, unit = case.system, ("unit",)
    if not any(each.heat for each in system.units):
        return
    heats = [each.heat or Heat() for each in system.units]
    meaning = "price of fuel and emissions that the costs here include"
    yield Variable("heat_price", unit, "$/MMBtu", meaning), system.heat_price
    yield Variable("no_load_heat", unit, "MMBtu/h", "no-load fuel"), [h.no_load for h in heats]
    yield Variable("heat_rate", unit, "MMBtu/MWh", "fuel up to minimum"), [h.rate for h in heats]
    for name, dim, units, meaning in (
        ("segment_heat_rate", "segment", "MMBtu/MWh", "fuel along the segment"),
        ("start_heat", "start_category", "MMBtu", "fuel for a start"),
    ):
        rows = [[(value,) for value in getattr(each, f"{name}s")] for each in system.units]
        yield Variable(name, ("unit", dim), units, meaning), _padded(rows, 1)[..., 0]
    if system.pollutants:
        dims = ("pollutant", "unit")
        yield Variable("emission_rate", dims, "t/MMBtu", "emissions"), system.emission_rates


def _products(case: Case) -> Iterator[Field]:
    products, stages = case.reserves.products, case.timeline.stages
    eligible = np.zeros((len(products), len(case.system.units)), dtype=bool)
    offer = np.zeros(eligible.shape)
    shares = np.zeros((len(products), len(products)), dtype=bool)
    bought = np.zeros((len(products), len(stages)), dtype=bool)
    for k, product in enumerate(products):
        eligible[k, list(product.eligible)] = True
        offer[k, list(product.offers)] = list(product.offers.values())
        shares[k] = [other.name in product.shares_capacity_with for other in products]
        bought[k] = [product.bought_in(stage.name) for stage in stages]
    meaning = "time for which storage must be able to deliver"
    durations_s = [product.duration_s or product.response_s for product in products]
    yield Variable("duration", ("product",), "s", meaning, "i8"), durations_s
    yield Variable("eligible", ("product", "unit"), "1", "1 if it may provide", "i1"), eligible
    yield Variable("offer", ("product", "unit"), "$/MWh", "reserve offer"), offer
    yield Variable("bought", ("product", "stage"), "1", "1 if the stage buys it", "i1"), bought
    yield (
        Variable("shares_capacity", ("product", "other_product"), "1", "1 if they share", "i1"),
        shares | shares.T,
    )
    yield (
        Variable("counts_toward", ("product",), "1", "next product of the cascade", "str"),
        [product.counts_toward or "" for product in products],
    )


def _demand_curves(case: Case) -> Iterator[Field]:
    design = case.reserves
    in_zone = np.ones((max(len(design.zones), 1), len(case.system.buses)), dtype=bool)
    for z, zone in enumerate(design.zones):
        in_zone[z] = np.isin(np.arange(in_zone.shape[1]), list(zone.buses))
    yield Variable("in_zone", ("zone", "node"), "1", "1 if the zone holds the bus", "i1"), in_zone

    steps = _padded(
        [[(s.price, s.width_mw, s.share) for s in row.curve] for row in design.requirements], 3
    )
    required = np.zeros((len(design.products), len(in_zone)), dtype=bool)
    curves = np.full((*required.shape, *steps.shape[1:]), nan)
    for row, curve in zip(design.requirements, steps, strict=True):
        at = design.product_index[row.product], design.zone_index[row.zone]
        required[at], curves[at] = True, curve
    yield Variable("required", ("product", "zone"), "1", "1 if it has a row", "i1"), required
    dims = ("product", "zone", "shortage_step")
    yield Variable("shortage_price", dims, "$/MWh", "price; all NaN if hard"), curves[..., 0]
    yield Variable("shortage_width", dims, "MW", f"fixed width, {inf} if last"), curves[..., 1]
    yield Variable("shortage_share", dims, "1", "width per MW required"), curves[..., 2]


def _padded(rows: Sequence[Sequence[Sequence[float]]], fields: int) -> np.ndarray:
    """Lists of different lengths as one (row, item, field) array, padded with NaN."""
    table = np.full((len(rows), max([1, *map(len, rows)]), fields), nan)
    for i, row in enumerate(rows):
        if row:
            table[i, : len(row)] = row
    return table
