"""`[security]`."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from festivpy.scenario.schema.base import Name, Names, Section, listed, name_text

Positive = Annotated[float, Field(gt=0)]


def _weighted(value: object) -> object:
    if isinstance(value, dict):
        return value
    names = [name_text(name) for name in listed(value)]
    if not all(isinstance(name, str) for name in names):
        raise ValueError("must be a list of lines, or a table of their weights")
    return dict.fromkeys(names, 1.0)


class InterfaceSpec(Section):
    lines: Annotated[dict[str, float], BeforeValidator(_weighted)] = Field(min_length=1)
    limit_mw: Positive
    emergency_mw: Positive | None = None


class SecuritySpec(Section):
    stages: Names | None = None
    monitored: Names = Field(default=["all"])
    interfaces: dict[str, InterfaceSpec] = Field(default_factory=dict)
    contingencies: Names = Field(default_factory=list)
    contingency_overload_price: Positive | None = None
    zones: Names | None = None
    regulation: Names = Field(default_factory=list)
    contingency_reserve: Names = Field(default_factory=list)
    short_term_reserve: Name | None = None
    short_term_form: Literal["none", "zonal", "nodal"] = "nodal"
    event_rating: Literal["normal", "emergency"] = "normal"
    event_penalty: Literal["worst", "summed"] = "worst"
    event_overload_price: Positive = 300.0
    event_imbalance_price: Positive = 500.0
    analysis: Names = Field(default_factory=list)


class SecurityKeys(Section):
    security: SecuritySpec | None = None


KEYS = {"": SecurityKeys}
