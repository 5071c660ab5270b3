"""`[agc]`."""

from typing import Literal

from pydantic import Field

from festivpy.scenario.schema.base import Amount, Name, Names, Period, Section, Share


class VariabilitySpec(Section):
    """Standard deviations within a dispatch interval, as shares of the interval's mean."""

    load: Share = 0.0
    wind: Share = 0.0
    solar: Share = 0.0
    seed: int = 0


class AgcSpec(Section):
    step: Period | None = None
    mode: Literal["smoothed", "raw", "none"] = "smoothed"
    up: Name | None = None
    down: Name | None = None
    spinning: Names | None = None
    deadband_mw: Amount = 5.0
    proportional_gain: Amount = 1.0
    integral_gain: Amount = 2.0
    integral_time: Period = 180
    l10_mw: float = Field(default=50.0, gt=0)
    bias_mw_per_hz: float | None = Field(default=None, gt=0)
    epsilon_hz: float = Field(default=0.030, gt=0)
    mileage_price: Amount = 0.0
    series: str = "actual"
    variability: VariabilitySpec | None = None
    keep_steps: bool = False


class AgcKeys(Section):
    agc: AgcSpec | None = None


KEYS = {"": AgcKeys}
