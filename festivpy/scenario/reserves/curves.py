"""What a shortage costs."""

from itertools import pairwise

from festivpy.errors import InputError
from festivpy.scenario.reserves import probabilities
from festivpy.scenario.schema.reserves import PRICING, DemandSpec
from festivpy.system.reserves import ShortageStep


def is_priced(spec: DemandSpec) -> bool:
    return _ways(spec) > 0


def _ways(spec: DemandSpec) -> int:
    return spec.hard + sum(getattr(spec, key) is not None for key in PRICING if key != "hard")


def shortage_curve(spec: DemandSpec, key: str, up: bool) -> tuple[ShortageStep, ...]:
    if _ways(spec) != 1:
        raise InputError(f"{key}: needs one of {', '.join(PRICING[:-1])} and hard = true")
    if spec.lolp:
        return probabilities.lolp_curve(spec.lolp)
    if spec.histogram and spec.histogram.counts:
        return probabilities.stated_histogram_curve(spec.histogram, up)
    if spec.histogram:
        return probabilities.normal_histogram_curve(spec.histogram)
    if spec.shortage_price is not None:
        return (ShortageStep(spec.shortage_price),)
    if spec.demand_curve is None:
        return ()
    *steps, last = spec.demand_curve
    if any(deeper.price < step.price for step, deeper in pairwise(spec.demand_curve)):
        raise InputError(f"{key}.demand_curve: prices must not fall as the shortage deepens")
    if any((step.mw is None) == (step.share is None) for step in steps):
        raise InputError(f"{key}.demand_curve: each step but the last needs either mw or share")
    if last.mw is not None or last.share is not None:
        raise InputError(
            f"{key}.demand_curve: the last step covers the rest, so give only its price"
        )
    bounded = (ShortageStep(step.price, step.mw or 0.0, step.share or 0.0) for step in steps)
    return (*bounded, ShortageStep(last.price))
