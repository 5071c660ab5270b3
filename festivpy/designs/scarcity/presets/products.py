"""A preset's products, under the scenario's own `[reserves.*]` keys."""

from collections.abc import Collection, Mapping
from statistics import fmean
from typing import Any

from festivpy.designs.scarcity.presets import Preset, ProductRules, standard_products
from festivpy.scenario.reserves.curves import is_priced
from festivpy.scenario.schema.curves import StepSpec
from festivpy.scenario.schema.reserves import PRICING, DemandSpec, ReserveSpec
from festivpy.system.clock import HOUR
from festivpy.system.grid import System
from festivpy.system.reserves import SYSTEM_ZONE
from festivpy.system.timeline import Timeline
from festivpy.tables import normal
from festivpy.tables.problems import warn


def with_preset(
    stated: Mapping[str, ReserveSpec],
    preset: Preset,
    in_data: Collection[str],
    system: System,
    timeline: Timeline,
) -> dict[str, ReserveSpec]:
    """`in_data` names the products whose requirement comes with the system."""
    sized, standard, kept = set(map(normal, in_data)), standard_products(), {}
    for name, spec in stated.items():
        if not spec.enabled:
            continue
        own = [spec, *(spec.zones or {}).values()]
        if name in preset.reserves:
            if name not in sized and not any(part.requirement for part in own):
                continue
            priced = is_priced(preset.reserves[name])
        else:
            priced = name not in standard
        if priced or any(map(is_priced, own)):
            kept[name] = spec
        else:
            warn(
                f"reserves.{name}: {preset.name} has no shortage price for it, so it is left out; "
                "state one, or set enabled = false"
            )
    for name, spec in kept.items():
        if rules := preset.reserves.get(name):
            table = _links(rules, preset, kept) | _pricing(rules, spec, preset, system)
            kept[name] = _under(spec, _stages(rules, spec, timeline) | table, rules)
        elif name in standard:
            kept[name] = ReserveSpec.model_validate(standard[name]).model_copy(update=spec.stated())
    return kept


def _under(spec: ReserveSpec, worked_out: dict[str, Any], rules: ProductRules) -> ReserveSpec:
    table = {k: v for k, v in rules.stated().items() if k in ReserveSpec.model_fields}
    if is_priced(spec):
        table = {key: value for key, value in table.items() if key not in PRICING}
    zones = {"zones": worked_out["zones"]} if "zones" in worked_out else {}
    merged = table | worked_out | spec.stated() | zones
    if zones:
        merged.pop("zone", None)
    return ReserveSpec().model_copy(update=merged)


def _links(rules: ProductRules, preset: Preset, kept: Collection[str]) -> dict[str, Any]:
    """The cascade passes over products that are left out."""
    lower = rules.counts_toward
    while lower and lower not in kept:
        lower = preset.reserves[lower].counts_toward
    sharing = [other for other in rules.shares_capacity_with if other in kept]
    return {"counts_toward": lower, "shares_capacity_with": sharing}


def _stages(rules: ProductRules, spec: ReserveSpec, timeline: Timeline) -> dict[str, Any]:
    names = [stage.name for stage in timeline.stages]
    real_time, table = names[1:] or names, {}
    if rules.market and len(names) > 1 and spec.forecasts is None:
        table["stages"] = real_time
    if rules.scarcity and not is_priced(spec):
        table["scarcity_stages"] = real_time if rules.scarcity == "real_time" else []
    return table


def _pricing(
    rules: ProductRules, spec: ReserveSpec, preset: Preset, system: System
) -> dict[str, Any]:
    if is_priced(spec):
        return {}
    if (least := rules.least_start_price) is not None:
        top = _start_price(system, rules.response or 0)
        steps = [
            s.stated() | {"price": max(s.price * top, least)} for s in rules.demand_curve or ()
        ]
        return {"demand_curve": [StepSpec(**step) for step in steps]}
    zones = spec.zones or ({spec.zone: DemandSpec()} if spec.zone else {})
    if not zones or not rules.local:
        return {}
    return {"zones": {name: _in_zone(name, own, rules, preset) for name, own in zones.items()}}


def _in_zone(name: str, own: DemandSpec, rules: ProductRules, preset: Preset) -> DemandSpec:
    regional = rules.regions.get(normal(name), rules.local)
    if not regional or is_priced(own) or normal(name) in (SYSTEM_ZONE, preset.system_zone):
        return own
    return regional.model_copy(update=own.stated())


def _start_price(system: System, within_s: int) -> float:
    """The quick units' mean $/MWh for a cold start and their shortest run at minimum output."""
    prices = []
    for unit in (system.units[g] for g in system.of_kind("thermal")):
        if unit.start_time_s <= within_s and unit.p_min_mw and not unit.must_run:
            hours = max(unit.min_up_s / HOUR, 1.0)
            hourly = unit.start_cost(float("inf")) / hours + unit.no_load_cost
            prices.append(hourly / unit.p_min_mw + unit.marginal_cost)
    return fmean(prices) if prices else 0.0
