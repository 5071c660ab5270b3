"""The probabilistic forecast that a day-ahead run was given, kept with its results."""

from collections.abc import Mapping, Sequence

import numpy as np

from festivpy.designs.flexibility.data import POINT, QUANTILES
from festivpy.market.extension import Extension
from festivpy.market.records import Plan, RunResult
from festivpy.solve.search import Solution
from festivpy.system.conditions import Conditions


class KeptForecast(Extension):
    def inputs(
        self, start_s: int, conditions: Conditions, plans: Sequence[Plan]
    ) -> Mapping[str, np.ndarray]:
        return {name: conditions.extra[name] for name in (POINT, QUANTILES)}

    def read(self, solution: Solution, run: RunResult) -> None:
        run.extra |= {name: solution.point.inputs[name] for name in (POINT, QUANTILES)}
