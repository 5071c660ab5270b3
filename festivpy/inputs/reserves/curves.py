"""What a shortage costs."""

from itertools import pairwise

from festivpy.errors import InputError
from festivpy.inputs.schema.reserves import DemandSpec
from festivpy.system.reserves import ShortageStep


def is_priced(spec: DemandSpec) -> bool:
    return spec.hard or spec.shortage_price is not None or spec.demand_curve is not None


def shortage_curve(spec: DemandSpec, key: str) -> tuple[ShortageStep, ...]:
    ways = spec.hard + (spec.shortage_price is not None) + (spec.demand_curve is not None)
    if ways != 1:
        raise InputError(f"{key}: needs one of shortage_price, demand_curve and hard = true")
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
