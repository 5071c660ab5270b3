"""Demand curves that depend on the data, and so are settled once the series are read."""

from dataclasses import replace

from festivpy.errors import InputError
from festivpy.forecasts import ShortHistory
from festivpy.scenario.reserves.probabilities import observed_histogram_curve
from festivpy.scenario.reserves.requirements import Sizer
from festivpy.system.case import Case


def with_fitted_curves(case: Case, sizer: Sizer) -> Case:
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
        requirements.append(need)
    return replace(case, reserves=replace(case.reserves, requirements=tuple(requirements)))
