"""`[solver]`, `[output]` and `[partitions]`."""

from typing import Literal

from pydantic import Field

from festivpy.inputs.schema.base import Names, Period, Section
from festivpy.system.rules import SolverSettings


class SolverSpec(Section):
    name: Literal["highs", "gurobi"] = SolverSettings.name
    gap: float = Field(default=SolverSettings.gap, ge=0, lt=1)
    time_limit: Period | None = None


class OutputSpec(Section):
    keep: Literal["all", "binding"] = "all"
    drop: Names = Field(default_factory=list)


class PartitionsSpec(Section):
    warm_up_days: int = Field(default=2, ge=0)
