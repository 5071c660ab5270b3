"""`[market]` and `[penalties]`."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from festivpy.scenario.schema.base import Amount, Function, Section, listed
from festivpy.scenario.schema.design_keys import with_design_keys
from festivpy.system.rules import Penalties


@with_design_keys("market")
class MarketSpec(Section):
    blocks: Annotated[list[Function], BeforeValidator(listed)] = Field(default_factory=list)


class PenaltiesSpec(Section):
    load_shed: float = Field(default=Penalties.load_shed, gt=0)
    surplus: Amount | None = None
    line_overload: float = Field(default=Penalties.line_overload, gt=0)
    storage_target: Amount | None = None
