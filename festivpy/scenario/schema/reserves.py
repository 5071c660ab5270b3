"""`[reserves.*]` and `[zones]`."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, model_validator

from festivpy.scenario.schema.base import Amount, Name, Names, Period, Section, Selector, listed
from festivpy.scenario.schema.curves import HistogramSpec, LolpSpec, StepSpec
from festivpy.scenario.schema.requirement import RequirementSpec

PRICING = ("shortage_price", "demand_curve", "lolp", "histogram", "hard")


class ZoneSpec(Section):
    """Written as a plain list, its names may be areas or buses."""

    members: Names = Field(default_factory=list)
    areas: Names = Field(default_factory=list)
    buses: Names = Field(default_factory=list)
    clusters: int | None = Field(default=None, ge=2, le=100)

    @model_validator(mode="before")
    @classmethod
    def _spelled_out(cls, value: object) -> object:
        return value if isinstance(value, dict | cls) else {"members": value}

    @model_validator(mode="after")
    def _clusters_stand_alone(self) -> "ZoneSpec":
        if self.clusters and (self.members or self.areas or self.buses):
            raise ValueError("clusters divides the whole system, so it takes no areas or buses")
        return self


class OfferSpec(Section):
    """Written as a plain number, it is a price."""

    price: Amount = 0.0
    lost_opportunity: Amount = 0.0

    @model_validator(mode="before")
    @classmethod
    def _spelled_out(cls, value: object) -> object:
        return value if isinstance(value, dict | cls) else {"price": value}

    @model_validator(mode="after")
    def _one_way(self) -> "OfferSpec":
        if self.price and self.lost_opportunity:
            raise ValueError("give price or lost_opportunity, not both")
        return self


class DemandSpec(Section):
    """How much is wanted in one zone, and what a shortage there costs."""

    requirement: RequirementSpec | None = None
    shortage_price: Amount | None = None
    demand_curve: list[StepSpec] | None = Field(default=None, min_length=1)
    lolp: LolpSpec | None = None
    histogram: HistogramSpec | None = None
    hard: bool = False

    @model_validator(mode="before")
    @classmethod
    def _left_to_the_preset(cls, value: object) -> object:
        """TOML has no other way to withdraw a price that an earlier layer stated."""
        if isinstance(value, dict) and value.get("shortage_price") == "preset":
            return {key: part for key, part in value.items() if key != "shortage_price"}
        return value


def _by_zone(value: object) -> object:
    if not isinstance(value, dict):
        return {str(name): {} for name in listed(value)}
    return {k: v if isinstance(v, dict) else {"requirement": v} for k, v in value.items()}


class ReserveSpec(DemandSpec):
    """Any key may be left to the system's own product of this name."""

    enabled: bool = True
    direction: Literal["up", "down"] | None = None
    response: Period | None = None
    duration: Period | None = None
    providers: Literal["online", "offline", "any"] = "online"
    eligible: Selector = Field(default={"kind": ["thermal", "storage"]})
    zone: Name | None = None
    zones: Annotated[dict[str, DemandSpec], BeforeValidator(_by_zone)] | None = None
    ramp: Literal["separate", "shared", "swing"] = "separate"
    offer: OfferSpec = OfferSpec()
    price_cap: float | None = Field(default=None, gt=0)
    counts_toward: str | None = None
    shares_capacity_with: Names = Field(default_factory=list)
    holds_footroom: bool = False
    stages: Names | None = None
    forecasts: Names | None = None
    scarcity_stages: Names | None = None
