"""Line limits as lazy rows of shift factors."""

import numpy as np
from scipy import sparse

from festivpy.solve import Inputs, Key, LazyResult, LazyRows, Matrices, Point
from festivpy.system.network import Network

TOLERANCE_MW = 1e-6
ROWS_PER_STEP = 8  # in one round: the worst few usually relieve the rest


class StepRows:
    """Turns weights on a (bus, step) output into rows over the model's columns."""

    def __init__(self, matrices: Matrices, output: str) -> None:
        self._matrix, _, (_, self._steps) = matrices.outputs[output]

    def weighted(self, weights: np.ndarray, steps: np.ndarray) -> sparse.csr_array:
        """One row per (row, bus) weight vector, each in its own step."""
        row, bus = np.nonzero(abs(weights) > 1e-10)
        spread = sparse.csr_array(
            (weights[row, bus], (row, bus * self._steps + steps[row])),
            shape=(len(steps), self._matrix.shape[0]),
        )
        return sparse.csr_array(spread @ self._matrix)


def worst_absent(excess_mw: np.ndarray, present: set[Key]) -> list[Key]:
    """The most violated (element, step) pairs that are not yet in the model."""
    elements, steps = np.nonzero(excess_mw > TOLERANCE_MW)
    order = np.argsort(-excess_mw[elements, steps], kind="stable")
    taken = [0] * excess_mw.shape[1]
    keys = []
    for key in zip(elements[order].tolist(), steps[order].tolist(), strict=True):
        if key not in present and taken[key[1]] < ROWS_PER_STEP:
            taken[key[1]] += 1
            keys.append(key)
    return sorted(keys)


class LineLimits:
    """Keys are (line, step)."""

    name = "line_limit"

    def __init__(self, network: Network, matrices: Matrices, penalty_per_step: float) -> None:
        self._network, self._penalty = network, penalty_per_step
        self._supply = StepRows(matrices, "supply")
        self._factors: dict[int, np.ndarray] = {}

    def violated(self, point: Point, present: set[Key]) -> list[Key]:
        flow_mw = self._network.power_flow(point["supply"] - point.inputs["load_mw"])
        return worst_absent(abs(flow_mw) - point.inputs["limit_mw"], present)

    def rows(self, keys: np.ndarray) -> LazyRows:
        matrix = self._supply.weighted(self._shift_factors(keys[:, 0]), keys[:, 1])
        return LazyRows(matrix, np.full(len(keys), self._penalty))

    def bounds(self, keys: np.ndarray, inputs: Inputs) -> tuple[np.ndarray, np.ndarray]:
        of_load_mw = -self._network.power_flow(-inputs["load_mw"])[keys[:, 0], keys[:, 1]]
        limit_mw = inputs["limit_mw"][keys[:, 0], keys[:, 1]]
        return of_load_mw - limit_mw, of_load_mw + limit_mw

    def congestion(self, result: LazyResult, steps: int) -> np.ndarray:
        """(bus, step) cost of one more MW of load, per step."""
        binding = np.flatnonzero(result.duals)
        if not len(binding):
            return np.zeros((len(self._network.island), steps))
        lines, at = result.keys[binding].T
        duals = np.zeros((len(binding), steps))
        duals[np.arange(len(binding)), at] = result.duals[binding]
        return self._shift_factors(lines).T @ duals

    def shadow_prices(self, result: LazyResult, steps: int) -> np.ndarray:
        """(line, step) worth of one more MW of limit, per step."""
        prices = np.zeros((len(self._network.limit_mw), steps))
        if len(result.duals):
            prices[result.keys[:, 0], result.keys[:, 1]] = abs(result.duals)
        return prices

    def _shift_factors(self, lines: np.ndarray) -> np.ndarray:
        for line in set(lines.tolist()) - self._factors.keys():
            # One at a time, so that rounding does not depend on which came together.
            self._factors[line] = self._network.shift_factors(np.array([line]))[0]
        return np.array([self._factors[line] for line in lines.tolist()])
