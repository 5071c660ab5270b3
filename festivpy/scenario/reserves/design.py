"""Products, zones and requirements, put together."""

from collections.abc import Mapping
from typing import NamedTuple

from festivpy.errors import InputError
from festivpy.scenario.reserves.curves import is_priced, shortage_curve
from festivpy.scenario.reserves.products import build_product, chain
from festivpy.scenario.reserves.zones import check_nested, find_zone
from festivpy.scenario.schema.requirement import RequirementSpec
from festivpy.scenario.schema.reserves import DemandSpec, ReserveSpec
from festivpy.system.grid import System
from festivpy.system.reserves import SYSTEM_ZONE, Requirement, ReserveDesign, Zone
from festivpy.system.timeline import Timeline
from festivpy.tables import Problems


class Demand(NamedTuple):
    """A requirement, with how it is sized and the key under which the scenario says so."""

    requirement: Requirement
    zone: Zone
    sizing: RequirementSpec
    key: str
    product: ReserveSpec
    pricing: DemandSpec  # the zone's own table, or else the product's


def build_design(
    specs: Mapping[str, ReserveSpec], zones: Mapping[str, Zone], system: System, timeline: Timeline
) -> tuple[ReserveDesign, list[Demand]]:
    """The demands are in the order of the design's requirements."""
    problems, demands, products = Problems(), [], []
    for name, spec in specs.items():
        if spec.zone is not None and spec.zones is not None:
            problems.add(f"reserves.{name}: give zone or zones, not both")
        for zone, own in (spec.zones or {spec.zone or SYSTEM_ZONE: DemandSpec()}).items():
            with problems.catching():
                demands.append(_demand(name, spec, zone, own, zones))
    for name in specs:
        served = [d.zone.buses for d in demands if d.requirement.product in chain(name, specs)]
        with problems.catching():
            products.append(
                build_product(name, specs, frozenset().union(*served), system, timeline)
            )
    in_use = tuple(dict.fromkeys([zones[SYSTEM_ZONE], *(demand.zone for demand in demands)]))
    check_nested(in_use, problems)
    problems.raise_if_any()
    design = ReserveDesign(tuple(products), in_use, tuple(d.requirement for d in demands))
    _check_caps(design)
    return design, demands


def _check_caps(design: ReserveDesign) -> None:
    hard = {need.product for need in design.requirements if not need.curve}
    for product in design.products:
        if product.price_cap and (served := hard.intersection(design.chain(product.name))):
            raise InputError(
                f"reserves.{product.name}.price_cap: {min(served)} has a hard requirement, "
                "whose price cannot be capped"
            )


def _demand(
    name: str, spec: ReserveSpec, zone_name: str, own: DemandSpec, zones: Mapping[str, Zone]
) -> Demand:
    """What a zone does not state, it takes from its product."""
    key = f"reserves.{name}"
    zone_key = f"{key}.zones.{zone_name}"
    zone = find_zone(zone_name, zones, f"{key}.zones" if spec.zones else f"{key}.zone")
    sizing = own.requirement or spec.requirement
    if sizing is None:
        raise InputError(f"{zone_key if spec.zones else key}.requirement: is missing")
    pricing, pricing_key = (own, zone_key) if is_priced(own) else (spec, key)
    curve = shortage_curve(pricing, pricing_key, spec.direction != "down")
    sizing_key = f"{zone_key if own.requirement else key}.requirement"
    return Demand(Requirement(name, zone.name, curve), zone, sizing, sizing_key, spec, pricing)
