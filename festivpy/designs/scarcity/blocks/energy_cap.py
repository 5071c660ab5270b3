"""A cap on the energy price, applied once the market has cleared."""

import numpy as np

from festivpy.market.extension import Extension
from festivpy.market.records import RunResult
from festivpy.solve.search import Solution


class EnergyPriceCap(Extension):
    """Only the energy part is capped, so price differences and congestion rent stay as cleared."""

    def __init__(self, price_cap: float) -> None:
        self._cap = price_cap

    def read(self, solution: Solution, run: RunResult) -> None:
        run.lmp_energy = np.minimum(run.lmp_energy, self._cap)
        run.lmp = run.lmp_energy + run.lmp_congestion
