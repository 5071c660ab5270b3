"""`[[outages]]`, `[forced_outages]` and `[deployment]`."""

from typing import Literal

from pydantic import Field

from festivpy.scenario.schema.base import Moment, Name, Period, Section, Selector


class OutageSpec(Section):
    unit: Name
    at: Moment
    duration: Period
    planned: bool = False


class ForcedOutagesSpec(Section):
    seed: int
    scale: float = Field(default=1.0, ge=0, le=1000)
    units: Selector = Field(default_factory=dict)


class DeploymentSpec(Section):
    units: Literal["awarded", "any", "none"] = "awarded"
