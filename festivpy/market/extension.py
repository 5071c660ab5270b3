"""How a market design adds blocks, lazy rows and results to the one formulation."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from festivpy.market.model import StageModel
from festivpy.market.records import Plan, RunResult
from festivpy.solve import Inputs, LazyFamily, Matrices, Solution, Solver
from festivpy.system.conditions import Conditions


class Extension:
    """One instance serves one compiled model. Every method is optional."""

    def add_awards(self, m: StageModel) -> None:
        """Runs once output and reserve exist, before the limits: may claim room in `m.*_awards`."""

    def add_block(self, m: StageModel) -> None:
        """Runs after all the standard blocks."""

    def lazy_families(self, matrices: Matrices) -> Sequence[LazyFamily]:
        return ()

    def restart(self) -> None:
        """Forget earlier runs."""

    def inputs(
        self, start_s: int, conditions: Conditions, plans: Sequence[Plan]
    ) -> Mapping[str, np.ndarray]:
        """Values of the inputs that this extension declared. `plans` are in timeline order."""
        return {}

    def solve(
        self, solver: Solver, inputs: Inputs, solve: Callable[[Inputs], Solution]
    ) -> Solution:
        """May solve the scheduling run more than once."""
        return solve(inputs)

    def read(self, solution: Solution, run: RunResult) -> None:
        """Adjust the run's results, or add the design's own variables to `run.extra`.

        A pricing run is read too, before the scheduling run, which then takes its prices.
        """

    def settle(self, solution: Solution, run: RunResult) -> None:
        """Runs once, on the schedule with the prices that it settles at."""
