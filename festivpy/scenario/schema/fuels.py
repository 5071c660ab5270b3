"""`[fuels]`, `[emissions]` and `[storage]`."""

import re
from math import isfinite
from typing import Annotated, Any

from pydantic import ConfigDict, PlainSerializer, PlainValidator, model_validator

from festivpy.formats.unit_columns import EMISSION_RATE
from festivpy.formats.unit_rules import is_number
from festivpy.scenario.schema.base import Amount, Reference, Section, reference
from festivpy.tables import nearest


def _is_amount(value: Any) -> bool:
    return is_number(value) and isfinite(value) and value >= 0


def _amount_or_file(value: Any) -> float | Reference:
    if _is_amount(value):
        return float(value)
    if isinstance(value, str) and re.fullmatch(r"[-$\d.,\s]*", value):
        raise ValueError(f"must be a number without quotes, or a file, not {value!r}")
    if not isinstance(value, str | Reference):
        raise ValueError(f"must be a number of 0 or more, or a file, not {value!r}")
    return reference(value)


OverTime = Annotated[
    float | Reference,
    PlainValidator(_amount_or_file),
    PlainSerializer(lambda value: value.text if isinstance(value, Reference) else value),
]


class FuelSpec(Section):
    """Its further keys are emission rates, such as `co2_t_per_mmbtu`."""

    model_config = ConfigDict(extra="allow")

    price: OverTime | None = None
    price_scale: Amount = 1.0

    @property
    def emission_rates(self) -> dict[str, float]:
        return {key.removesuffix("_t_per_mmbtu"): t for key, t in (self.model_extra or {}).items()}

    @model_validator(mode="after")
    def _others_are_rates(self) -> "FuelSpec":
        for key, value in (self.model_extra or {}).items():
            if not EMISSION_RATE.fullmatch(key):
                hint = nearest(key, ("price", "price_scale", "co2_t_per_mmbtu"))
                raise ValueError(f"unknown key {key!r}{hint}")
            if not _is_amount(value):
                raise ValueError(f"{key} must be a number of 0 or more, not {value!r}")
        return self


class EmissionSpec(Section):
    price: OverTime


class StorageSpec(Section):
    target_mwh: OverTime | None = None
    water_value: OverTime | None = None
