"""Demand curves that depend on the data, and so are settled once the series are read."""

from collections.abc import Sequence
from dataclasses import replace

from festivpy.errors import InputError
from festivpy.forecasts import ShortHistory
from festivpy.system.case import Case
from festivpy.scenario.reserves.design import Demand
from festivpy.scenario.reserves.requirements import Sizer
from festivpy.designs.scarcity.presets import Preset
from festivpy.scenario.reserves.probabilities import Curve
from festivpy.scenario.reserves.probabilities import observed_histogram_curve
from festivpy.scenario.reserves.probabilities import with_contingencies


def with_fitted_curves(case: Case, sizer: Sizer, preset: Preset | None) -> Case:
    requirements = []
    for demand in sizer.demands:
        need, histogram = demand.requirement, demand.pricing.histogram
        if histogram and not histogram.counts and demand.sizing.how == "ramp":
            try:
                curve = observed_histogram_curve(histogram, sizer.past_excess_mw(demand))
            except ShortHistory as error:
                advice = "start later, or state edges_mw and counts"
                raise InputError(f"reserves.{need.product}.histogram: {error}; {advice}") from None
            need = replace(need, curve=curve)
        elif preset and preset.prices_contingencies(need.product, demand.pricing):
            need = replace(need, curve=_contingency_curve(case, demand, sizer.demands, preset))
        requirements.append(need)
    return replace(case, reserves=replace(case.reserves, requirements=tuple(requirements)))


def _contingency_curve(
    case: Case, demand: Demand, demands: Sequence[Demand], preset: Preset
) -> Curve:
    """Steps are shares, so unit sizes are set against the first run's mean requirement."""
    rule, need, system = preset.contingencies, demand.requirement, case.system
    assert rule
    stages = case.reserves.products[case.reserves.product_index[need.product]].stages
    feeds = [feed for name, feed in case.feeds.items() if stages is None or name in stages]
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
