"""Flow limits after reserve deploys, as lazy rows (Wang and Chen, eqs. 5, 18-23, 40-42)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from festivpy.designs.security.blocks.flow_rows import (
    FlowRows,
    Outcome,
    line_flows_mw,
    summed,
    worst_keys,
)
from festivpy.designs.security.monitoring import Monitor, overload_mw
from festivpy.market.model import StageModel
from festivpy.solve.compiler import Matrices
from festivpy.solve.lazy import Key, LazyRows
from festivpy.solve.point import Inputs, Point
from festivpy.solve.search import Solution


@dataclass(frozen=True)
class Deployment:
    """Which reserve each event calls, and where it enters the grid.

    A *place* is a zone or a group of buses. A *pool* is MW of reserve by place: a product's zonal
    shares, or the short-term reserve for one event. An event calls a percentage of each pool.

    The model has the inputs `<name>_percent` over (event, pool, step) and `<name>_happens` over
    (event, step).
    """

    name: str
    decision: str  # over (any, place, step)
    pools: list[int]  # positions along the decision's first axis
    spread: sparse.csr_array  # (pool × place, bus): where a MW appears
    reaches: np.ndarray  # (event, place): False for a place on another island
    limit_mw: np.ndarray  # (element,)
    after_trip: bool  # the events lose `event_lost_mw`
    worst_only: bool
    penalty: float  # $ per MW and step


def add_worst_event(m: StageModel, name: str, other_dollars: Mapping[tuple[int, int], Any]) -> None:
    """Charge only the costliest event of each step (eq. 23). Lazy rows add their overloads here."""
    # The first index is a dummy: the search reads the period from the last of two or more indices.
    worst = m.decision(f"{name}_worst_event", m.over_steps([0]), (1, len(m.steps)))
    m.penalised(f"{name}_worst_event")
    rows = {(e, t): dollars - worst[0, t] <= 0 for (e, t), dollars in other_dollars.items()}
    m.add_rows(f"{name}_event_cost", rows)
    m.price(f"{name}_event_cost", (len(rows) // len(m.steps), len(m.steps)))
    for t in m.steps:
        m.add_cost(worst[0, t], t)


class DeploymentLimits:
    """Keys are (element, event, the percentage of each pool, step).

    A row's coefficients cannot change, so the percentages are part of its key, and it has no
    bounds in a run that calls for others.
    """

    def __init__(self, deployment: Deployment, monitor: Monitor, matrices: Matrices) -> None:
        self.name, self._deployment, self._monitor = deployment.name, deployment, monitor
        self._limit_mw = deployment.limit_mw
        self._to_buses = sparse.csr_array(deployment.spread.T)
        self._flow_rows = FlowRows(monitor.network, matrices)
        held, self._width = matrices.variables[deployment.decision], matrices.rows.shape[1]
        column = np.full(held.shape, -1)
        if len(held.positions):
            column[held.keys] = held.positions
        self._column = column[deployment.pools].reshape(-1, held.shape[-1])  # (pool × place, step)
        self._cost_row = None
        if deployment.worst_only:
            rows = matrices.priced[f"{self.name}_event_cost"]
            self._cost_row = np.zeros(rows.shape, dtype=int)
            self._cost_row[rows.keys] = rows.positions
        self._screened: tuple[Point, np.ndarray] | None = None

    def violated(self, point: Point, present: set[Key]) -> list[Key]:
        over_mw = self._overload_mw(point)
        element, event, step = at = np.nonzero(over_mw)
        percent = point.inputs[f"{self.name}_percent"][event, :, step]
        return worst_keys(np.column_stack([element, event, percent, step]), over_mw[at], present)

    def rows(self, keys: np.ndarray) -> LazyRows:
        element, event, step = keys[:, 0], keys[:, 1], keys[:, -1]
        factors = self._monitor.kept_shift_factors(element)
        called = keys[:, 2:-1, None] / 100 * self._deployment.reaches[event, None]
        on_pools = (self._deployment.spread @ factors.T).T * called.reshape(len(keys), -1)
        columns = self._column.T[step]
        at = np.nonzero((columns >= 0) & (abs(on_pools) > 1e-10))
        deployed = sparse.csr_array((on_pools[at], (at[0], columns[at])), (len(keys), self._width))
        return LazyRows(
            self._flow_rows.rows(self._monitor.weights[element], factors, step) + deployed,
            np.full(len(keys), self._deployment.penalty),
            None if self._cost_row is None else self._cost_row[event, step],
        )

    def bounds(self, keys: np.ndarray, inputs: Inputs) -> tuple[np.ndarray, np.ndarray]:
        element, event, step = keys[:, 0], keys[:, 1], keys[:, -1]
        taken_mw = self._monitor.flows(inputs["load_mw"])[element, step]
        taken_mw -= self._monitor.loop_flow_mw[element]
        if self._deployment.after_trip:
            taken_mw += self._monitor.flows(inputs["event_lost_mw"])[element, event, step]
        applies = (inputs[f"{self.name}_percent"][event, :, step] == keys[:, 2:-1]).all(axis=1)
        applies &= inputs[f"{self.name}_happens"][event, step]
        limit_mw = np.where(applies, self._limit_mw[element], np.inf)
        return taken_mw - limit_mw, taken_mw + limit_mw

    def outcome(
        self, solution: Solution, other_dollars: np.ndarray | float = 0.0
    ) -> tuple[Outcome, np.ndarray]:
        """Also the (event, bus, step) worth to these limits of a MW deployed at each bus."""
        over_mw, result = self._overload_mw(solution.point), solution.lazy[self.name]
        elements, events, steps = over_mw.shape
        worth = np.zeros((events, self._to_buses.shape[0], steps))
        shadow_price = np.zeros((elements, steps))
        if (binding := np.flatnonzero(result.duals)).size:
            keys, duals = result.keys[binding], result.duals[binding]
            shadow_price = summed(shadow_price.shape, (keys[:, 0], keys[:, -1]), abs(duals))
            by_bus = duals[:, None] * self._monitor.kept_shift_factors(keys[:, 0])
            np.add.at(worth.transpose(0, 2, 1), (keys[:, 1], keys[:, -1]), by_bus)
        dollars = self._deployment.penalty * over_mw.sum(axis=0) + other_dollars
        penalty = dollars.max(axis=0) if self._deployment.worst_only else dollars.sum(axis=0)
        return Outcome(over_mw.sum(axis=1), shadow_price, worth.sum(axis=0), penalty), worth

    def _overload_mw(self, point: Point) -> np.ndarray:
        """(element, event, step)."""
        if self._screened is not None and self._screened[0] is point:
            return self._screened[1]
        monitor, percent = self._monitor, point.inputs[f"{self.name}_percent"]
        events, _, steps = percent.shape
        held_mw = point[self._deployment.decision][self._deployment.pools, :, None]
        called = percent.transpose(1, 0, 2)[:, None] / 100 * self._deployment.reaches.T[..., None]
        change_mw = self._to_buses @ (called * held_mw).reshape(-1, events * steps)
        change_mw = change_mw.reshape(-1, events, steps)
        if self._deployment.after_trip:
            change_mw -= point.inputs["event_lost_mw"]
        before_mw = monitor.weights @ line_flows_mw(monitor.network, point)
        after_mw = before_mw[:, None] + monitor.flows(change_mw)
        over_mw = overload_mw(after_mw, self._limit_mw[:, None, None])
        self._screened = point, over_mw * point.inputs[f"{self.name}_happens"]
        return self._screened[1]
