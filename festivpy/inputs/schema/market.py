"""`[market]` and `[penalties]`."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from festivpy.inputs.schema.base import Amount, Function, Section, listed
from festivpy.system.rules import Penalties


class MarketSpec(Section):
    blocks: Annotated[list[Function], BeforeValidator(listed)] = Field(default_factory=list)


class PenaltiesSpec(Section):
    load_shed: float = Field(default=Penalties.load_shed, gt=0)
    surplus: Amount = Penalties.surplus
    line_overload: float = Field(default=Penalties.line_overload, gt=0)
    storage_target: Amount | None = None
