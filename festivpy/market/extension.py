"""How a market design adds blocks, lazy rows and results to the one formulation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from festivpy.market.model import StageModel
from festivpy.solve.compiler import Matrices
from festivpy.solve.lazy import LazyFamily
from festivpy.solve.search import Solution
from festivpy.system.conditions import Conditions

Run = dict[str, Any]  # cube variables by name, the step axis last


@dataclass(frozen=True)
class Plan:
    """What an earlier stage's latest run decided."""

    start_s: int
    step_s: int
    arrays: Mapping[str, np.ndarray]  # the step axis last

    @property
    def end_s(self) -> int:
        return self.start_s + self.step_s * self.arrays["power"].shape[-1]

    def at(self, name: str, times_s: np.ndarray | int) -> np.ndarray:
        """The values of the intervals that hold these times; the last one's beyond the end."""
        values = self.arrays[name]
        steps = np.minimum((times_s - self.start_s) // self.step_s, values.shape[-1] - 1)
        return values[..., steps]


class Extension:
    """One instance serves one compiled model. Every method is optional."""

    def add_awards(self, m: StageModel) -> None:
        """Runs once output and reserve exist, before the limits: may claim room in `m.held_*`."""

    def add_block(self, m: StageModel) -> None:
        """Runs after all the standard blocks."""

    def lazy_families(self, matrices: Matrices) -> Sequence[LazyFamily]:
        return ()

    def inputs(
        self, start_s: int, conditions: Conditions, plans: Sequence[Plan]
    ) -> Mapping[str, np.ndarray]:
        """Values of the inputs that this extension declared. `plans` are in timeline order."""
        return {}

    def read(self, solution: Solution, run: Run) -> None:
        """Add to the run's results, or adjust them. Later stages see keys named `plan_*`."""
