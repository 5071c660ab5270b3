"""A preset's products and rules, applied to a case."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import cast

from festivpy.designs.scarcity.keys import ScarcityKeys
from festivpy.designs.scarcity.presets import Preset, load_preset, scarcity_rules, warn_of_idle_keys
from festivpy.designs.scarcity.presets.products import with_preset
from festivpy.formats.dataset import Dataset
from festivpy.scenario.data import ScenarioData
from festivpy.scenario.reserves.design import Demand
from festivpy.scenario.reserves.probabilities import Curve, with_contingencies
from festivpy.scenario.schema.reserves import ReserveSpec
from festivpy.scenario.schema.root import ScenarioSpec
from festivpy.system.case import Case
from festivpy.system.timeline import Timeline


def reserve_tables(
    spec: ScenarioSpec, tables: Mapping[str, ReserveSpec], dataset: Dataset, timeline: Timeline
) -> Mapping[str, ReserveSpec]:
    keys = cast(ScarcityKeys, spec.market)
    preset = load_preset(keys)
    warn_of_idle_keys(keys, preset)
    if preset is None:
        return tables
    return with_preset(tables, preset, dataset.reserves, dataset.system, timeline)


def apply(case: Case, data: ScenarioData) -> Case:
    keys = cast(ScarcityKeys, data.spec.market)
    preset, requirements = load_preset(keys), list(case.reserves.requirements)
    for r, demand in enumerate(data.demands):
        if preset and preset.prices_contingencies(demand.requirement.product, demand.pricing):
            curve = _contingency_curve(case, demand, data.demands, preset)
            requirements[r] = replace(requirements[r], curve=curve)
    case = replace(case, reserves=replace(case.reserves, requirements=tuple(requirements)))
    return case.with_design("scarcity", scarcity_rules(keys, preset))


def _contingency_curve(
    case: Case, demand: Demand, demands: Sequence[Demand], preset: Preset
) -> Curve:
    """Steps are shares, so unit sizes are set against the first run's mean requirement."""
    rule, need, system = preset.contingencies, demand.requirement, case.system
    assert rule
    product = case.reserves.products[case.reserves.product_index[need.product]]
    feeds = [feed for name, feed in case.feeds.items() if product.bought_in(name)]
    rows = [
        r
        for r, other in enumerate(demands)
        if other.zone == demand.zone
        and need.product in case.reserves.chain(other.requirement.product)
    ]
    needed_mw = feeds[0].conditions(case.start_s).requirement_mw[rows].sum(axis=0) if feeds else []
    if not any(needed_mw):
        return need.curve
    sizes_mw = [
        system.units[g].p_max_mw
        for g in system.of_kind("thermal")
        if system.unit_bus[g] in demand.zone.buses and system.units[g].p_max_mw >= rule.least_mw
    ]
    mean_mw = sum(needed_mw) / len(needed_mw)
    return with_contingencies(need.curve, [size / mean_mw for size in sizes_mw], rule.voll)
