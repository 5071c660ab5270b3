"""Limits on weighted sums of flows, with the grid intact."""

from collections.abc import Sequence

import numpy as np

from festivpy.designs.security.blocks.flow_rows import (
    FlowRows,
    Outcome,
    line_flows_mw,
    report,
    summed,
    worst_keys,
)
from festivpy.designs.security.monitoring import Monitor, overload_mw
from festivpy.market.extension import Extension
from festivpy.market.records import RunResult
from festivpy.solve.compiler import Matrices
from festivpy.solve.lazy import Key, LazyFamily, LazyRows
from festivpy.solve.point import Inputs, Point
from festivpy.solve.search import Solution


class Interfaces(Extension):
    """Also its own lazy family, whose keys are (interface, step)."""

    name = "interface"

    def __init__(self, monitor: Monitor, price: float, step_hours: float) -> None:
        self._monitor, self._penalty, self._step_hours = monitor, price * step_hours, step_hours
        self._factors = monitor.kept_shift_factors(np.arange(len(monitor.limit_mw)))

    def lazy_families(self, matrices: Matrices) -> Sequence[LazyFamily]:
        self._flow_rows = FlowRows(self._monitor.network, matrices)
        return [self]

    def violated(self, point: Point, present: set[Key]) -> list[Key]:
        flow_mw = self._monitor.weights @ line_flows_mw(self._monitor.network, point)
        over_mw = overload_mw(flow_mw, self._monitor.limit_mw[:, None])
        return worst_keys(np.argwhere(over_mw), over_mw[over_mw > 0], present)

    def rows(self, keys: np.ndarray) -> LazyRows:
        interface, step = keys.T
        weights = self._monitor.weights[interface]
        matrix = self._flow_rows.rows(weights, self._factors[interface], step)
        return LazyRows(matrix, np.full(len(keys), self._penalty))

    def bounds(self, keys: np.ndarray, inputs: Inputs) -> tuple[np.ndarray, np.ndarray]:
        of_load_mw = (self._factors @ inputs["load_mw"])[keys[:, 0], keys[:, 1]]
        of_load_mw -= self._monitor.loop_flow_mw[keys[:, 0]]
        limit_mw = self._monitor.limit_mw[keys[:, 0]]
        return of_load_mw - limit_mw, of_load_mw + limit_mw

    def read(self, solution: Solution, run: RunResult) -> None:
        flow_mw = run.extra["interface_flow"] = self._monitor.weights @ run.flow
        over_mw = overload_mw(flow_mw, self._monitor.limit_mw[:, None])
        result = solution.lazy[self.name]
        duals = summed(flow_mw.shape, tuple(result.keys.reshape(-1, 2).T), result.duals)
        penalty = self._penalty * over_mw.sum(axis=0)
        outcome = Outcome(over_mw, abs(duals), self._factors.T @ duals, penalty)
        report(run, self.name, outcome, self._step_hours)
