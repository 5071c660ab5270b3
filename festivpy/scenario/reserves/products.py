"""One reserve product, and its links to the others."""

from collections.abc import Iterator, Mapping

from festivpy.errors import InputError
from festivpy.scenario.schema.reserves import ReserveSpec
from festivpy.scenario.selection import select_units
from festivpy.system.grid import System
from festivpy.system.reserves import ReserveProduct
from festivpy.system.timeline import Timeline
from festivpy.tables import nearest, normal


def build_product(
    name: str,
    specs: Mapping[str, ReserveSpec],
    buses: frozenset[int],
    system: System,
    timeline: Timeline,
) -> ReserveProduct:
    """`buses` are those at which an award serves some requirement."""
    spec, key = specs[name], f"reserves.{name}"
    faults = [*_own_faults(spec, timeline), *_link_faults(name, specs)]
    if faults or spec.direction is None or spec.response is None:
        raise InputError(*(f"{key}.{fault}" for fault in faults))
    chosen = select_units(system, spec.eligible, f"{key}.eligible")
    eligible = tuple(g for g in chosen if system.unit_bus[g] in buses)
    default = None if spec.offer.lost_opportunity else spec.offer.price
    offers = {g: _offer(system.units[g].offers, name, default) for g in eligible}
    sharing = [other for other in specs if name in specs[other].shares_capacity_with]
    bought_in = [
        stage.name
        for stage in timeline.stages
        if (spec.stages is None or stage.name in spec.stages)
        and (spec.forecasts is None or stage.forecast in spec.forecasts)
    ]
    return ReserveProduct(
        name,
        spec.direction,
        spec.response,
        spec.providers,
        eligible,
        # A stated 0 is kept where it stands in for a derived offer.
        offers={g: p for g, p in offers.items() if p is not None and (p or default is None)},
        ramp=spec.ramp,
        counts_toward=spec.counts_toward or None,
        shares_capacity_with=frozenset([*spec.shares_capacity_with, *sharing]),
        holds_footroom=spec.holds_footroom,
        stages=None if len(bought_in) == len(timeline.stages) else frozenset(bought_in),
        price_cap=spec.price_cap,
        lost_opportunity_factor=spec.offer.lost_opportunity,
        duration_s=spec.duration,
        scarcity_stages=None if spec.scarcity_stages is None else frozenset(spec.scarcity_stages),
    )


def chain(name: str, specs: Mapping[str, ReserveSpec]) -> list[str]:
    """The product and those that it counts toward, stopping short of a cycle."""
    names = [name]
    while (lower := specs[names[-1]].counts_toward) in specs and lower and lower not in names:
        names.append(lower)
    return names


def _offer(offers: Mapping[str, float], product: str, default: float | None) -> float | None:
    return next((price for k, price in offers.items() if normal(k) == normal(product)), default)


def _own_faults(spec: ReserveSpec, timeline: Timeline) -> Iterator[str]:
    for key in ("direction", "response"):
        if getattr(spec, key) is None:
            yield f"{key}: is missing"
    if spec.direction == "down" and spec.providers != "online":
        yield "providers: an offline unit cannot provide down reserve"
    if spec.direction == "down" and spec.holds_footroom:
        yield "holds_footroom: is for up products"
    names = [stage.name for stage in timeline.stages]
    for key in ("stages", "scarcity_stages"):
        for odd in (name for name in getattr(spec, key) or () if name not in names):
            yield f"{key}: timeline {timeline.name} has no stage {odd!r}{nearest(odd, names)}"


def _link_faults(name: str, specs: Mapping[str, ReserveSpec]) -> Iterator[str]:
    spec = specs[name]
    links = [("shares_capacity_with", other) for other in spec.shares_capacity_with]
    links += [("counts_toward", spec.counts_toward)] if spec.counts_toward else []
    for key, other in links:
        if other not in specs:
            yield f"{key}: there is no enabled product {other!r}{nearest(other, specs)}"
        elif other == name:
            yield f"{key}: names the product itself"
        elif {spec.direction, specs[other].direction} == {"up", "down"}:
            yield f"{key}: {name} is {spec.direction} and {other} is {specs[other].direction}"
    names = chain(name, specs)
    if len(names) > 1 and specs[names[-1]].counts_toward == name:
        yield f"counts_toward: {' → '.join([*names, name])} is a cycle"
