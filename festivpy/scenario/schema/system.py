"""`[system]` and `[files]`."""

from typing import Annotated, Any, Literal

from pydantic import Field

from festivpy.scenario.schema.base import File, Section, Selector
from festivpy.scenario.schema.design_keys import design_keys, with_design_keys


class UnitRuleSpec(Section):
    where: Selector = Field(default_factory=dict)
    set: dict[str, Any]


@with_design_keys("system")
class SystemSpec(Section):
    path: File | None = None
    format: Literal["csv", "rts-gmlc", "pglib-uc", "matpower", "pypsa", "festiv"] | None = None
    units: list[UnitRuleSpec] = Field(default_factory=list)
    add: list[dict[str, Any]] | None = None
    case: str | None = None
    cost_segments: int | None = None
    out_of_service: Literal["keep", "drop"] | None = None
    copper_plate: bool | None = None
    min_line_kv: float | None = None
    line_limit_scale: float | None = None
    line_limits: dict[str, Annotated[float, Field(allow_inf_nan=True)]] | None = None

    def reader_options(self) -> dict[str, Any]:
        others = {"path", "format", "units", "add", *design_keys("system")}
        return {k: v for k, v in self.stated().items() if k not in others}


class FilesSpec(Section):
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    sheet: str | None = None
