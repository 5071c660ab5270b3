"""`[solver]`, `[output]` and `[partitions]`."""

import re
from typing import Annotated, Literal

from pydantic import Field, PlainSerializer, PlainValidator

from festivpy.scenario.schema.base import Names, Section, duration_s
from festivpy.system.rules import SolverSettings


def _time_limit_s(value: object) -> float:
    """Unlike clock time, this may be a fraction of a second."""
    short = re.fullmatch(r"(\d{1,9}(?:\.\d+)?)\s*(m?s)", str(value).strip())
    seconds = float(short[1]) / (1000 if short[2] == "ms" else 1) if short else duration_s(value)
    if not seconds:
        raise ValueError("must be above 0; leave it out for no limit")
    return seconds


TimeLimit = Annotated[float, PlainValidator(_time_limit_s), PlainSerializer(lambda s: f"{s:g}s")]


class SolverSpec(Section):
    name: Literal["highs", "gurobi"] = SolverSettings.name
    gap: float = Field(default=SolverSettings.gap, ge=0, lt=1)
    time_limit: TimeLimit | None = None
    seed: int | None = Field(default=None, ge=0)


class OutputSpec(Section):
    keep: Literal["all", "binding"] = "all"
    drop: Names = Field(default_factory=list)


class PartitionsSpec(Section):
    warm_up_days: int = Field(default=2, ge=0)
