"""A cap on the price at every bus, applied once the market has cleared."""

import numpy as np

from festivpy.cube.variables import parts_of
from festivpy.market.extension import Extension
from festivpy.market.records import RunResult
from festivpy.solve import Solution


class EnergyPriceCap(Extension):
    """The energy part is capped too, and the congestion part is what is left of each price."""

    def __init__(self, price_cap: float) -> None:
        self._cap = price_cap

    def settle(self, solution: Solution, run: RunResult) -> None:
        lmp, energy = np.minimum(run.lmp, self._cap), np.minimum(run.lmp_energy, self._cap)
        change = (lmp - run.lmp) - (energy - run.lmp_energy)
        run.lmp, run.lmp_energy, run.lmp_congestion = lmp, energy, run.lmp_congestion + change
        # Where a design splits congestion into parts, one of them takes up the change.
        for name in run.extra.keys() & parts_of("congestion_remainder"):
            run.extra[name] = run.extra[name] + change
        if "dispatch_lmp" in run.extra:
            run.extra["dispatch_lmp"] = np.minimum(run.extra["dispatch_lmp"], self._cap)
