"""`[[outages]]`, `[planned_outages]`, `[maintenance]`, `[forced_outages]` and `[deployment]`."""

from typing import Literal

from pydantic import Field

from festivpy.scenario.schema.base import Amount, File, Moment, Name, Period, Section, Selector


class OutageSpec(Section):
    unit: Name
    at: Moment
    duration: Period
    planned: bool = False


class PlannedOutagesSpec(Section):
    file: File


class MaintenanceSpec(Section):
    seed: int
    units: Selector = Field(default_factory=lambda: {"kind": "thermal"})
    series: str = "actual"
    weekly_peak_mw: list[Amount] | None = Field(default=None, min_length=52, max_length=52)


class ForcedOutagesSpec(Section):
    seed: int
    scale: float = Field(default=1.0, ge=0, le=1000)
    units: Selector = Field(default_factory=dict)


class DeploymentSpec(Section):
    units: Literal["awarded", "any", "none"] = "awarded"
