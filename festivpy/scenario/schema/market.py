"""`[market]` and `[penalties]`."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, model_validator

from festivpy.scenario.schema.base import Amount
from festivpy.scenario.schema.base import Function
from festivpy.scenario.schema.base import Section
from festivpy.scenario.schema.base import listed
from festivpy.system.rules import Penalties


class OrdcSpec(Section):
    """What is left out comes from the preset."""

    mu: float
    sigma: float = Field(gt=0)
    voll: float | None = Field(default=None, gt=0)
    minimum: Amount | None = None


class MarketSpec(Section):
    scarcity: Literal["ercot", "miso", "spp", "caiso", "nyiso", "pjm", "iso-ne"] | None = None
    ordc: OrdcSpec | None = None
    offer_cap: float | None = Field(default=None, gt=0)
    price_cap: float | None = Field(default=None, gt=0)
    blocks: Annotated[list[Function], BeforeValidator(listed)] = Field(default_factory=list)

    @model_validator(mode="after")
    def _adder_is_stated(self) -> "MarketSpec":
        if self.scarcity == "ercot" and self.ordc is None:
            raise ValueError(
                'scarcity = "ercot" needs [market.ordc] with mu and sigma: the mean and standard '
                "deviation, in MW, of the fall in this system's reserve within an hour"
            )
        return self


class PenaltiesSpec(Section):
    load_shed: float = Field(default=Penalties.load_shed, gt=0)
    surplus: Amount | None = None
    line_overload: float = Field(default=Penalties.line_overload, gt=0)
    storage_target: Amount | None = None
