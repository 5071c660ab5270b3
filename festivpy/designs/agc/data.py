"""A scenario's AGC, as the engine sees it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from festivpy.forecasts.profiles import Profile
from festivpy.system.case import Case


class ControlLaw(NamedTuple):
    """signal = proportional × ACE + integral × the mean ACE of the steps before."""

    step_s: int
    proportional: float
    integral: float
    integral_steps: int
    deadband_mw: float


@dataclass(frozen=True)
class Agc:
    law: ControlLaw
    up: tuple[int, ...]  # positions of the products: one or none each for regulation
    down: tuple[int, ...]
    spinning: tuple[int, ...]
    actuals: tuple[Profile, ...]  # load and renewables
    variability: Mapping[str, float]  # by group of columns; empty if nothing is synthetic
    seed: int
    l10_mw: float
    bias_mw_per_hz: float | None
    epsilon_hz: float
    mileage_price: float  # $/MW
    keep_steps: bool


def agc_of(case: Case) -> Agc | None:
    return case.designs.get("agc")
