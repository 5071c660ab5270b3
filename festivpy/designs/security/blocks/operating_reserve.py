"""Flow limits after regulation and contingency reserve deploy (Wang and Chen, eqs. 40-42)."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import sparse

from festivpy.designs.security.blocks.deployment_limits import (
    Deployment,
    DeploymentLimits,
    add_worst_event,
)
from festivpy.designs.security.blocks.events import Events
from festivpy.designs.security.blocks.flow_rows import report
from festivpy.designs.security.blocks.zonal_shares import system_requirement
from festivpy.designs.security.data import security_of
from festivpy.designs.security.monitoring import Monitor
from festivpy.market.extension import Extension
from festivpy.market.model import StageModel
from festivpy.market.records import Plan, RunResult
from festivpy.solve.compiler import Matrices
from festivpy.solve.lazy import LazyFamily
from festivpy.solve.search import Solution
from festivpy.system.case import Case
from festivpy.system.conditions import Conditions
from festivpy.system.timeline import Stage


class _ZonalDeployment(Extension):
    """Each product is a pool, which holds the zones' shares of its requirement."""

    name: str
    after_trip: bool

    def __init__(
        self, case: Case, stage: Stage, monitor: Monitor, events: Events, products: list[int]
    ) -> None:
        security = security_of(case)
        assert security
        design = self._design = case.reserves
        self._monitor, self._events, self._products = monitor, events, products
        self._step_hours = stage.step_hours
        self._requirements = [system_requirement(design, k) for k in products]
        spreads = [events.zonal_spread(design.feeders(design.products[k].name)) for k in products]
        self._deployment = Deployment(
            self.name,
            "zonal_share",
            products,
            sparse.vstack(spreads, format="csr"),
            self._reaches(),
            np.array(security.event_limits_mw) if self.after_trip else monitor.limit_mw,
            self.after_trip,
            self.after_trip and security.event_penalty == "worst",
            stage.step_hours * security.event_overload_price,
        )

    def add_block(self, m: StageModel) -> None:
        if self._deployment.worst_only:
            slots = m.over_steps(range(self._events.count))
            add_worst_event(m, self.name, dict.fromkeys(slots, 0.0))

    def lazy_families(self, matrices: Matrices) -> Sequence[LazyFamily]:
        self._limits = DeploymentLimits(self._deployment, self._monitor, matrices)
        return [self._limits]

    def read(self, solution: Solution, run: RunResult) -> None:
        report(run, self.name, self._limits.outcome(solution)[0], self._step_hours)

    def _reaches(self) -> np.ndarray:
        raise NotImplementedError


class Regulation(_ZonalDeployment):
    """Two events: load takes all the up products, or falls by all the down products.

    The load centre is the shift factors' reference, so its term in eqs. 40-41 is zero.
    """

    name, after_trip = "regulation", False

    def inputs(
        self, start_s: int, conditions: Conditions, plans: Sequence[Plan]
    ) -> Mapping[str, np.ndarray]:
        up = np.array([self._design.products[k].direction == "up" for k in self._products])
        required = conditions.requirement_mw[self._requirements] > 0
        percent = np.array([100 * up, -100 * ~up])[:, :, None] * required
        return {"regulation_percent": percent, "regulation_happens": percent.any(axis=1)}

    def _reaches(self) -> np.ndarray:
        return np.ones((2, self._events.count), dtype=bool)


class ContingencyReserve(_ZonalDeployment):
    name, after_trip = "contingency_reserve", True

    def inputs(
        self, start_s: int, conditions: Conditions, plans: Sequence[Plan]
    ) -> Mapping[str, np.ndarray]:
        size_mw = self._events.size_mw
        factors = deployment_factors(size_mw, conditions.requirement_mw[self._requirements])
        percent = np.rint(100 * factors).astype(int)
        return {f"{self.name}_percent": percent, f"{self.name}_happens": size_mw > 0}

    def _reaches(self) -> np.ndarray:
        return self._events.island[:, None] == self._events.island


def deployment_factors(event_mw: np.ndarray, requirement_mw: np.ndarray) -> np.ndarray:
    """(event, product, step): each product covers what those before it leave of the event."""
    left_mw = event_mw[:, None] - (requirement_mw.cumsum(axis=0) - requirement_mw)
    return left_mw.clip(0, requirement_mw) / np.where(requirement_mw > 0, requirement_mw, 1)
