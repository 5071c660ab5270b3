"""Products for the imbalance between day-ahead and real time (Spyrou et al.).

A *level* is a buyer's output at one percentile of its forecast. A *tier* is the range between two
neighbouring levels. A *side* is up (0) or down (1).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from festivpy.system.case import Case

SIDES = ("up", "down")
SIGN = (1.0, -1.0)  # by side
IMBALANCE_RESERVES = ("imbalance_up", "imbalance_down")  # the products that hold the awards
# Keys of the first stage's `Conditions.extra`. Quantities are load, wind, solar and net load.
POINT = "point_forecast"  # (quantity, step) MW
QUANTILES = "forecast_quantile"  # (quantity, percentile, step) MW


class Seller(NamedTuple):
    strikes: tuple[float, float]  # $/MWh by side
    offline: bool  # real time can start it in time


class Buyer(NamedTuple):
    """An account whose output is that of its units, less the load if it holds that."""

    name: str
    quantity: int  # the forecast that describes it
    units: tuple[int, ...]
    holds_load: bool


@dataclass(frozen=True)
class Flexibility:
    product: Literal["none", "imbalance_reserves", "options"]
    percentiles: tuple[float, ...]  # rising, and symmetric about 50
    response_s: int
    sellers: Mapping[int, Seller]  # by unit position
    buyers: tuple[Buyer, ...]
    offers_follow_strikes: bool
    self_hedge: tuple[float, float]  # $/MWh by side
    volume_penalty: float  # $/MWh
    for_energy: ClassVar[bool] = False  # left out of a run that clears energy alone


def exercise_probability(percentiles: Sequence[float] | np.ndarray) -> np.ndarray:
    """(side, tier). Each level stands for the outcomes that are nearer to it than to another."""
    levels = np.asarray(percentiles, dtype=float) / 100
    up = (levels[:-1] + levels[1:]) / 2
    return np.stack([up, 1 - up])


def output_levels_mw(quantiles_mw: np.ndarray, holds_load: bool) -> np.ndarray:
    """A buyer's rising levels of output, from the (percentile, step) forecast of its quantity."""
    return -quantiles_mw[::-1] if holds_load else quantiles_mw


def flexibility_of(case: Case) -> Flexibility | None:
    return case.designs.get("flexibility")
