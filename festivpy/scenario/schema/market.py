"""`[market]` and `[penalties]`."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from festivpy.scenario.schema.base import Amount, Duration, Function, Section, listed
from festivpy.scenario.schema.design_keys import with_design_keys
from festivpy.system.rules import MarketRules, Penalties, Pricing


@with_design_keys("market")
class MarketSpec(Section):
    blocks: Annotated[list[Function], BeforeValidator(listed)] = Field(default_factory=list)
    pricing: Pricing = MarketRules.pricing
    fast_start: Duration = MarketRules.fast_start_s
    sliver_mw: Amount | None = MarketRules.sliver_mw
    joint_ramp: bool = MarketRules.joint_ramp

    def rules(self) -> MarketRules:
        return MarketRules(self.pricing, self.fast_start, self.sliver_mw, self.joint_ramp)


class PenaltiesSpec(Section):
    load_shed: float = Field(default=Penalties.load_shed, gt=0)
    surplus: Amount | None = None
    line_overload: float = Field(default=Penalties.line_overload, gt=0)
    storage_target: Amount | None = None
