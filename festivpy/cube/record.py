"""What a simulation hands to the store: the runs of one day."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from festivpy.cube.catalogue import Variable

Run = Mapping[str, np.ndarray | float]  # arrays end in the step axis


class Event(NamedTuple):
    time_s: int
    kind: Literal["trip", "deployment", "deferred_stop"]
    unit: int  # position in the system's units
    mw: float


class TimeGroup(NamedTuple):
    """A day of a cube group that has a time axis of its own."""

    time_s: np.ndarray
    values: Mapping[Variable, np.ndarray]  # dims are "time", then any of those in `/system`


@dataclass
class DayRecord:
    """Normally one day; more where the first stage's period is longer."""

    start_s: int
    days: int
    initial: dict[str, np.ndarray]  # by the names of `catalogue.STATE`, over unit
    seam: bool = False  # the first day of a later partition
    events: list[Event] = field(default_factory=list)
    end_state: str = ""  # opaque JSON, for resuming
    runs: dict[str, dict[int, Run]] = field(default_factory=dict)  # by stage, then by start
    groups: dict[str, TimeGroup] = field(default_factory=dict)

    def add(self, stage_name: str, start_s: int, run: Run) -> None:
        """Keep a run, in place of any with the same start. Its arrays are not copied."""
        self.runs.setdefault(stage_name, {})[start_s] = run
