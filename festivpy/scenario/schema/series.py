"""`[series]`: where each named series comes from."""

from math import inf
from typing import Annotated, Any, Literal

from pydantic import (
    Field,
    PlainValidator,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from festivpy.scenario.schema.base import (
    Amount,
    File,
    Name,
    Names,
    Period,
    Section,
    Selector,
    Share,
)
from festivpy.system.clock import HOUR

ORIGINS = ("sources", "file", "method", "series", "borrow", "constant", "dataset")
_EVERYWHERE = ("only", "skip", "fallback", "error_scale")
_TABLES = ("scale", "resample", "year")
_ONE_COLUMN = ("column", "units", "capacity_mw")
_KEYS = {
    "sources": (),
    "file": (*_TABLES, "sheet", "columns", "stamped_in", *_ONE_COLUMN, "requirement_of"),
    "series": (),
    "borrow": (*_TABLES, "dataset", "profiles", "units"),
    "constant": ("units",),
    "dataset": _TABLES,
    "perfect": (),
    "persistence": (),
    "learned": ("base",),
    "corrected": ("base", "half_life"),
    "synthetic": ("seed", "error", "autocorrelation", "site_correlation"),
}
_NEEDED = {"borrow": ("profiles", "units"), "constant": ("units",), "synthetic": ("seed", "error")}


def as_source(value: object) -> object:
    if isinstance(value, list):
        return {"sources": value}
    return {"file": value} if isinstance(value, str) else value


def _scale(value: Any) -> float | dict[str, float]:
    """One factor, or one for each name or group of columns."""
    factors = value if isinstance(value, dict) else {"": value}
    for factor in factors.values():
        if type(factor) not in (int, float) or not 0 <= factor < inf:
            raise ValueError(
                f"must be 0 or more, or a table such as {{ wind = 1.5 }}, not {factor!r}"
            )
    floats = {str(name): float(factor) for name, factor in factors.items()}
    return floats if isinstance(value, dict) else floats[""]


class HalfLives(Section):
    load: Period = 12 * HOUR
    wind: Period = 6 * HOUR
    solar: Period = 2 * HOUR


class ErrorSizes(Section):
    load: Share = 0.0
    wind: Share = 0.0
    solar: Share = 0.0


class SourceSpec(Section):
    sources: list["SourceSpec"] | None = Field(default=None, min_length=1)
    file: File | None = None
    method: Literal["perfect", "persistence", "corrected", "learned", "synthetic"] | None = None
    series: str | None = None
    borrow: Literal["rts-gmlc"] | None = None
    constant: Share | None = None
    dataset: str | None = None

    only: Names | None = None
    skip: Names | None = None
    fallback: str | None = None
    error_scale: Amount = 1.0

    scale: Annotated[float | dict[str, float], PlainValidator(_scale)] = 1.0
    resample: Literal["interpolate", "hold"] = "interpolate"
    year: int | None = Field(default=None, ge=1900, le=9000)
    columns: dict[str, Names] = Field(default_factory=dict)
    sheet: Name | None = None
    stamped_in: str | None = None
    requirement_of: str | None = None  # set by `requirement = { file = ... }`
    column: str | None = None
    units: Selector | None = None
    capacity_mw: float | None = Field(default=None, gt=0)
    profiles: Literal["wind", "solar"] | None = None

    base: str = "day_ahead"
    half_life: HalfLives = HalfLives()
    seed: int | None = None
    error: ErrorSizes | None = None
    autocorrelation: float = Field(default=0.9, ge=0, le=0.99)
    site_correlation: Share = 0.5

    @property
    def origin(self) -> str:
        """With none stated, the system's own series of the same name."""
        key = next((key for key in ORIGINS if getattr(self, key) is not None), "dataset")
        return self.method if key == "method" and self.method else key

    def leaves(self) -> list["SourceSpec"]:
        return [leaf for part in self.sources for leaf in part.leaves()] if self.sources else [self]

    def _allowed(self) -> set[str]:
        own = "method" if self.origin == self.method else self.origin
        return {own, *_EVERYWHERE, *_KEYS[self.origin]}

    @model_validator(mode="before")
    @classmethod
    def _spelled_out(cls, value: object) -> object:
        return as_source(value)

    @model_validator(mode="after")
    def _keys_fit(self) -> "SourceSpec":
        if odd := sorted(self.model_fields_set - self._allowed()):
            raise ValueError(f"{', '.join(odd)} cannot go with {self.origin!r}")
        needed = _NEEDED.get(self.origin, ())
        if (
            self.origin == "file"
            and self.model_fields_set & {*_ONE_COLUMN}
            and not self.requirement_of
        ):
            needed = ("column", "units")
        if missing := [key for key in needed if getattr(self, key) is None]:
            raise ValueError(f"{self.origin!r} here needs {' and '.join(missing)}")
        return self

    @model_serializer(mode="wrap")
    def _keys_in_use(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {key: value for key, value in dump(self).items() if key in self._allowed()}
