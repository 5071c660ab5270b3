"""`[flexibility]`."""

from itertools import pairwise
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, field_validator

from festivpy.forecasts.probabilistic import MIN_HISTORY_DAYS
from festivpy.scenario.schema.base import Amount, File, Period, Section, Selector, listed
from festivpy.system.clock import HOUR

Percentile = Annotated[float, Field(gt=0, lt=100)]
Buyers = Annotated[list[Literal["net_load", "load", "wind", "solar"]], BeforeValidator(listed)]


class FlexibilitySpec(Section):
    product: Literal["none", "imbalance_reserves", "options"]
    percentiles: list[Percentile] = Field(
        default=[5.0, 10.0, 20.0, 35.0, 50.0, 65.0, 80.0, 90.0, 95.0], min_length=2, max_length=99
    )
    scenarios: File | None = None
    window_days: int = Field(default=60, ge=1, le=3660)
    min_history_days: Amount = MIN_HISTORY_DAYS
    schedule_on: Literal["forecast", "median"] = "forecast"
    buyers: Buyers = Field(default=["net_load"], min_length=1)
    sellers: Selector = Field(default={"kind": "thermal"})
    response: Period = HOUR
    real_time_offers: Literal["strikes", "costs"] = "strikes"

    up_prices: list[Amount] | None = None
    down_prices: list[Amount] | None = None

    self_hedge_up: Amount = 225.0
    self_hedge_down: float = 0.0
    volume_penalty: Amount = 2.8

    @field_validator("percentiles")
    @classmethod
    def _symmetric(cls, values: list[float]) -> list[float]:
        if any(low >= high for low, high in pairwise(values)):
            raise ValueError("must rise")
        if any(abs(a + b - 100) > 1e-9 for a, b in zip(values, reversed(values), strict=True)):
            raise ValueError("must be symmetric about 50, such as [10, 50, 90]")
        return values

    @field_validator("buyers")
    @classmethod
    def _apart(cls, names: list[str]) -> list[str]:
        if len(set(names)) < len(names) or ("net_load" in names and len(names) > 1):
            raise ValueError("must be net_load alone, or any of load, wind and solar, once each")
        return names

    @field_validator("up_prices", "down_prices")
    @classmethod
    def _falling(cls, prices: list[float]) -> list[float]:
        if any(inner < outer for inner, outer in pairwise(prices)):
            raise ValueError("must not rise: the first price is for the step nearest the forecast")
        return prices


class FlexibilityKeys(Section):
    flexibility: FlexibilitySpec | None = None


KEYS = {"": FlexibilityKeys}
