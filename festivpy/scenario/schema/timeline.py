"""A timeline's `[[stage]]` tables, and a scenario's `[stages.*]`."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, model_validator

from festivpy.scenario.schema.base import Duration, File, Period, Section, duration_s
from festivpy.scenario.schema.running import TimeLimit
from festivpy.system.clock import format_duration


def _commits(value: object) -> str:
    if value in ("all", "none"):
        return str(value)
    try:
        return format_duration(duration_s(value))
    except ValueError:
        raise ValueError(f'must be "all", "none" or a duration, not {value!r}') from None


class StageSpec(Section):
    every: Period | None = None
    resolution: Period | None = None
    horizon: Period | None = None
    lead: Duration | None = None
    forecast: str | None = None
    commits: Annotated[str, PlainValidator(_commits), PlainSerializer(str)] | None = None
    cut_at: Duration | None = None
    balance: Literal["step", "trapezoid"] | None = None
    gap: float | None = Field(default=None, ge=0, lt=1)
    time_limit: TimeLimit | None = None
    pricing: Literal["lmp", "fast_start", "convex_hull"] | None = None


class NamedStageSpec(StageSpec):
    name: str


class TimelineSpec(Section):
    """A timeline file, or the table in a scenario that points to one or stands in for it."""

    file: File | None = None
    name: str | None = None
    description: str | None = None
    stage: list[NamedStageSpec] = Field(default_factory=list)

    @model_validator(mode="after")
    def _has_stages(self) -> "TimelineSpec":
        if (self.file is None) == (not self.stage):
            raise ValueError("needs at least one [[stage]], or else the name of a timeline")
        return self


def as_timeline(value: object) -> object:
    return value if isinstance(value, dict) else {"file": value}


TimelineChoice = Annotated[TimelineSpec, BeforeValidator(as_timeline)]
