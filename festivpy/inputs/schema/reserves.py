"""`[reserves.*]` and `[zones]`."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, model_validator

from festivpy.inputs.schema.base import Amount, Name, Names, Period, Section, Selector, listed
from festivpy.inputs.schema.requirement import RequirementSpec

PRICING = ("shortage_price", "demand_curve", "hard")


class ZoneSpec(Section):
    """Written as a plain list, its names may be areas or buses."""

    members: Names = Field(default_factory=list)
    areas: Names = Field(default_factory=list)
    buses: Names = Field(default_factory=list)

    @model_validator(mode="before")
    @classmethod
    def _spelled_out(cls, value: object) -> object:
        return value if isinstance(value, dict | cls) else {"members": value}


class StepSpec(Section):
    price: Amount
    mw: float | None = Field(default=None, gt=0)
    share: float | None = Field(default=None, gt=0, le=1)


class DemandSpec(Section):
    """How much is wanted in one zone, and what a shortage there costs."""

    requirement: RequirementSpec | None = None
    shortage_price: Amount | None = None
    demand_curve: list[StepSpec] | None = Field(default=None, min_length=1)
    hard: bool = False


def _by_zone(value: object) -> object:
    if not isinstance(value, dict):
        return {str(name): {} for name in listed(value)}
    return {k: v if isinstance(v, dict) else {"requirement": v} for k, v in value.items()}


class ReserveSpec(DemandSpec):
    """Any key may be left to the system's own product of this name."""

    enabled: bool = True
    direction: Literal["up", "down"] | None = None
    response: Period | None = None
    providers: Literal["online", "offline", "any"] = "online"
    eligible: Selector = Field(default={"kind": ["thermal", "storage"]})
    zone: Name | None = None
    zones: Annotated[dict[str, DemandSpec], BeforeValidator(_by_zone)] | None = None
    ramp: Literal["separate", "shared", "swing"] = "separate"
    offer: Amount = 0.0
    counts_toward: str | None = None
    shares_capacity_with: Names = Field(default_factory=list)
    holds_footroom: bool = False
    stages: Names | None = None
    forecasts: Names | None = None
