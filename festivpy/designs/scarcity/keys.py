"""The keys of `[market]` that choose scarcity rules."""

from typing import Literal

from pydantic import Field, model_validator

from festivpy.scenario.schema.base import Amount, Section


class OrdcSpec(Section):
    """What is left out comes from the preset."""

    mu: float
    sigma: float = Field(gt=0)
    voll: float | None = Field(default=None, gt=0)
    minimum: Amount | None = None


class ScarcityKeys(Section):
    scarcity: Literal["ercot", "miso", "spp", "caiso", "nyiso", "pjm", "iso-ne"] | None = None
    ordc: OrdcSpec | None = None
    offer_cap: float | None = Field(default=None, gt=0)
    price_cap: float | None = Field(default=None, gt=0)

    @model_validator(mode="after")
    def _adder_is_stated(self) -> "ScarcityKeys":
        if self.scarcity == "ercot" and self.ordc is None:
            raise ValueError(
                'scarcity = "ercot" needs [market.ordc] with mu and sigma: the mean and standard '
                "deviation, in MW, of the fall in this system's reserve within an hour"
            )
        return self


KEYS = {"market": ScarcityKeys}
