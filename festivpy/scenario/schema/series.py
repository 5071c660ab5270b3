"""`[series]`: where each named series comes from."""

from typing import Any, Literal

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from festivpy.scenario.schema.base import Amount, File, Names, Period, Section, Selector, Share
from festivpy.system.clock import HOUR

ORIGINS = ("sources", "file", "method", "series", "borrow", "constant", "dataset")
_EVERYWHERE = ("only", "skip", "fallback", "error_scale")
_TABLES = ("scale", "resample", "year")
_KEYS = {
    "sources": (),
    "file": (*_TABLES, "columns", "stamped_in", "column", "units", "capacity_mw"),
    "series": (),
    "borrow": (*_TABLES, "dataset", "profiles", "units"),
    "constant": ("units",),
    "dataset": _TABLES,
    "perfect": (),
    "persistence": (),
    "corrected": ("base", "half_life"),
    "synthetic": ("seed", "error", "autocorrelation", "site_correlation"),
}
_NEEDED = {"borrow": ("profiles", "units"), "constant": ("units",), "synthetic": ("seed", "error")}


def as_source(value: object) -> object:
    if isinstance(value, list):
        return {"sources": value}
    return {"file": value} if isinstance(value, str) else value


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
    method: Literal["perfect", "persistence", "corrected", "synthetic"] | None = None
    series: str | None = None
    borrow: Literal["rts-gmlc"] | None = None
    constant: Share | None = None
    dataset: str | None = None

    only: Names | None = None
    skip: Names | None = None
    fallback: str | None = None
    error_scale: Amount = 1.0

    scale: Amount = 1.0
    resample: Literal["interpolate", "hold"] = "interpolate"
    year: int | None = Field(default=None, ge=1900, le=9000)
    columns: dict[str, Names] = Field(default_factory=dict)
    stamped_in: str | None = None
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
        if self.origin == "file" and self.model_fields_set & {"column", "units", "capacity_mw"}:
            needed = ("column", "units")
        if missing := [key for key in needed if getattr(self, key) is None]:
            raise ValueError(f"{self.origin!r} here needs {' and '.join(missing)}")
        return self

    @model_serializer(mode="wrap")
    def _keys_in_use(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {key: value for key, value in dump(self).items() if key in self._allowed()}
