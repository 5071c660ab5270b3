"""A reserve product's `requirement`."""

from typing import Annotated, Any, Literal

from pydantic import (
    Field,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from festivpy.forecasts.probabilistic import MIN_HISTORY_DAYS
from festivpy.scenario.schema.base import Amount, Function, Section, Share

Method = Literal["none", "fixed", "series", "largest_unit", "baseline", "dynamic", "ramp"]
RAMP_QUANTILE = 0.975  # the share of errors that a flexible ramp requirement covers
ORIGINS = ("method", "function", "series", "file", "mw", "share_of_load")
_EVERYWHERE = ("method", "mw", "share_of_load", "floor_mw")
_SIZED = ("resize", "factor", "forecast", "window_days", "offset_mw", "offset_product")
_FITTED = (*_SIZED, "min_history_days", "without_history_mw")
_KEYS = {
    "fixed": (),
    "none": (),
    "series": ("series", "factor"),
    "largest_unit": ("factor",),
    "baseline": (*_FITTED, "percentiles", "years"),
    "dynamic": (*_FITTED, "quantile"),
    "ramp": (*_FITTED, "quantile"),
    "function": (*_SIZED, "function"),
}


def as_requirement(value: object) -> object:
    if isinstance(value, str):
        return {"function" if ":" in value else "method": value}
    return value if isinstance(value, dict | RequirementSpec) else {"mw": value}


class RequirementSpec(Section):
    method: Method | None = None
    function: Function | None = None
    series: str | None = None
    mw: Amount = 0.0
    share_of_load: Share = 0.0
    factor: Amount = 1.0
    floor_mw: Amount = 0.0

    forecast: str | None = None
    resize: bool = False  # later stages size it again, on their own forecast
    window_days: int = Field(default=60, ge=1, le=3660)
    min_history_days: Amount = MIN_HISTORY_DAYS
    without_history_mw: Amount | None = None
    offset_mw: Amount = 0.0
    offset_product: str | None = None
    percentiles: list[Annotated[float, Field(ge=0, le=100)]] = Field(
        default=[70.0, 95.0], min_length=2, max_length=2
    )
    years: int = Field(default=3, ge=0, le=30)
    quantile: float = Field(default=0.95, gt=0, lt=1)

    @property
    def how(self) -> str:
        return self.method or (
            "function" if self.function else "series" if self.series else "fixed"
        )

    @property
    def is_sized(self) -> bool:
        """Whether it is sized from the forecast: once a day, and again if `resize` is set."""
        return self.how in ("baseline", "dynamic", "ramp", "function")

    @model_validator(mode="before")
    @classmethod
    def _spelled_out(cls, value: object) -> object:
        table = as_requirement(value)
        if isinstance(table, dict) and table.get("method") == "ramp":
            return {"quantile": RAMP_QUANTILE, **table}
        return table

    @model_validator(mode="after")
    def _keys_fit(self) -> "RequirementSpec":
        if odd := sorted(self.model_fields_set - {*_EVERYWHERE, *_KEYS[self.how]}):
            raise ValueError(f"{', '.join(odd)} cannot go with the {self.how!r} method")
        if self.how == "fixed" and not self.model_fields_set & {"mw", "share_of_load"}:
            raise ValueError("needs mw, share_of_load, series, function or a method")
        if self.how == "none" and len(self.model_fields_set) > 1:
            raise ValueError("the 'none' method takes no other key")
        return self

    @model_serializer(mode="wrap")
    def _keys_in_use(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        keys = ("method",) if self.how == "none" else (*_EVERYWHERE, *_KEYS[self.how])
        return {key: value for key, value in dump(self).items() if key in keys}
