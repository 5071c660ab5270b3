"""N-1 security: emergency ratings hold after any one listed line is lost."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from festivpy.designs.security.blocks.flow_rows import (
    FlowRows,
    Outcome,
    line_flows_mw,
    report,
    summed,
    worst_keys,
)
from festivpy.designs.security.line_outages import LineOutages, Overloads
from festivpy.designs.security.monitoring import Monitor
from festivpy.market.extension import Extension
from festivpy.market.records import RunResult
from festivpy.solve.compiler import Matrices
from festivpy.solve.lazy import Key, LazyFamily, LazyRows
from festivpy.solve.point import Inputs, Point
from festivpy.solve.search import Solution


class Contingencies(Extension):
    """Also its own lazy family, whose keys are (element, contingency, step)."""

    name = "contingency"

    def __init__(
        self, monitor: Monitor, outages: LineOutages, price: float, step_hours: float
    ) -> None:
        self._monitor, self._network, self._outages = monitor, monitor.network, outages
        self._penalty, self._step_hours = price * step_hours, step_hours
        self._screened: tuple[Point, Overloads] | None = None
        self._bounded: tuple[np.ndarray, np.ndarray] | None = None

    def lazy_families(self, matrices: Matrices) -> Sequence[LazyFamily]:
        self._flow_rows = FlowRows(self._network, matrices)
        return [self]

    def violated(self, point: Point, present: set[Key]) -> list[Key]:
        found = self._overloads(point)
        return worst_keys(np.column_stack(found[:3]), found.mw, present)

    def rows(self, keys: np.ndarray) -> LazyRows:
        lost = self._outages.lines[keys[:, 1]]
        on_lost = sparse.csr_array(
            (self._distribution(keys), (np.arange(len(keys)), lost)),
            shape=(len(keys), len(self._network.is_dc)),
        )
        weights = self._monitor.weights[keys[:, 0]] + on_lost
        matrix = self._flow_rows.rows(weights, self._shift_factors(keys), keys[:, 2])
        return LazyRows(matrix, np.full(len(keys), self._penalty))

    def bounds(self, keys: np.ndarray, inputs: Inputs) -> tuple[np.ndarray, np.ndarray]:
        if self._bounded is None or self._bounded[0] is not keys:
            self._bounded = keys, self._distribution(keys)
        element, contingency, step = keys.T
        line_mw = -self._network.power_flow(-inputs["load_mw"])
        of_load_mw = (self._monitor.weights @ line_mw)[element, step]
        of_load_mw += self._bounded[1] * line_mw[self._outages.lines[contingency], step]
        limit_mw = self._monitor.emergency_mw[element]
        return of_load_mw - limit_mw, of_load_mw + limit_mw

    def read(self, solution: Solution, run: RunResult) -> None:
        found, result = self._overloads(solution.point), solution.lazy[self.name]
        congestion = np.zeros_like(run.lmp)
        shape = (len(self._monitor.emergency_mw), congestion.shape[1])
        overload_mw = summed(shape, (found.element, found.step), found.mw)
        shadow_price = np.zeros(shape)
        if (binding := np.flatnonzero(result.duals)).size:
            keys, duals = result.keys[binding], result.duals[binding]
            shadow_price = summed(shape, (keys[:, 0], keys[:, 2]), abs(duals))
            np.add.at(congestion.T, keys[:, 2], duals[:, None] * self._shift_factors(keys))
        penalty = self._penalty * overload_mw.sum(axis=0)
        outcome = Outcome(overload_mw, shadow_price, congestion, penalty)
        report(run, self.name, outcome, self._step_hours)

    def _overloads(self, point: Point) -> Overloads:
        if self._screened is None or self._screened[0] is not point:
            self._screened = point, self._outages.overloads(line_flows_mw(self._network, point))
        return self._screened[1]

    def _distribution(self, keys: np.ndarray) -> np.ndarray:
        elements, row = np.unique(keys[:, 0], return_inverse=True)
        return self._outages.factors(elements)[row, keys[:, 1]]

    def _shift_factors(self, keys: np.ndarray) -> np.ndarray:
        """(row, bus), on the grid without each row's lost line."""
        of_lost = self._outages.shift_factors(keys[:, 1])
        of_element = self._monitor.kept_shift_factors(keys[:, 0])
        return of_element + self._distribution(keys)[:, None] * of_lost
