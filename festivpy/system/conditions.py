"""What a run is told about the time that it covers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

# Keys of `Conditions.extra`, each there only if the stage's series has such a column
OFFER = "offer"  # (unit, step) $/MWh added to the unit's curve
INFLOW = "inflow"  # (unit, step) MW into a store
LIMIT = "limit"  # (line, step) MW


class Outcomes(NamedTuple):
    """A probabilistic forecast of the system's net load."""

    probability: np.ndarray  # (outcome,)
    net_load_mw: np.ndarray  # (outcome, step)


@dataclass(frozen=True)
class Conditions:
    """Arrays end in the step axis. They may be views of shared data: never write to them."""

    load_mw: np.ndarray  # (bus, step)
    available_mw: np.ndarray  # (unit, step); p_max where a unit has no series
    requirement_mw: np.ndarray  # (requirement, step), each product's own, before cascading
    issued_s: int  # the latest issue time among the vintages used
    vintage_s: np.ndarray | None = None  # (series column, step) issue times, for vintage tables
    extra: Mapping[str, np.ndarray] = field(default_factory=dict)  # for further market blocks
    outcomes: Outcomes | None = None

    @property
    def steps(self) -> int:
        return self.load_mw.shape[1]

    def series(self, key: str) -> np.ndarray:
        """(unit, step) offers or inflows, 0 where there are none."""
        return self.extra[key] if key in self.extra else np.zeros(self.available_mw.shape)


class Feed(Protocol):
    """One stage's forecasts and requirements."""

    @property
    def columns(self) -> tuple[str, ...]:
        """The series columns that `Conditions.vintage_s` refers to."""

    def conditions(self, start_s: int) -> Conditions:
        """As known at the run's issue time, cut short where the horizon or the data ends."""
