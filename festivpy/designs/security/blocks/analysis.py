"""Contingency analysis of a cleared market: trip each unit in turn, and deploy the awards."""

import numpy as np
from scipy import sparse

from festivpy.designs.security.data import Security
from festivpy.designs.security.monitoring import Monitor, overload_mw
from festivpy.errors import SolveError
from festivpy.market.extension import Extension
from festivpy.market.records import RunResult
from festivpy.solve.search import Solution
from festivpy.system.grid import System

_NOTHING_MW = 1e-4


class Analysis(Extension):
    """Adds nothing to the model, and uses each bus's own shift factors whatever the market used."""

    def __init__(self, system: System, monitor: Monitor, security: Security) -> None:
        self._monitor, self._products = monitor, list(security.analysis)
        self._limit_mw = np.array(security.event_limits_mw)
        self._island = monitor.network.island[system.unit_bus]
        self._factors = monitor.flows_per_mw(system.unit_bus)  # (element, unit)
        self._swing = self._factors.max(axis=1, initial=0) - self._factors.min(axis=1, initial=0)

    def settle(self, solution: Solution, run: RunResult) -> None:
        flow_mw = self._monitor.weights @ run.flow
        award_mw = run.reserve[self._products].sum(axis=0)
        steps = zip(flow_mw.T, run.power.T, award_mw.T, strict=True)
        run.extra["violation"] = np.array([self._expected_mw(*step) for step in steps])

    def _expected_mw(
        self, flow_mw: np.ndarray, power_mw: np.ndarray, award_mw: np.ndarray
    ) -> float:
        """The mean over equally likely trips of the overloads that no deployment avoids."""
        trips = np.flatnonzero(power_mw > _NOTHING_MW)
        providers = np.flatnonzero(award_mw > _NOTHING_MW)
        reach_mw = abs(flow_mw) + self._swing * power_mw.max(initial=0)
        at_risk = np.flatnonzero(reach_mw > self._limit_mw)
        if not (len(trips) and len(at_risk)):
            return 0.0
        factors, limit_mw = self._factors[at_risk], self._limit_mw[at_risk]
        tripped_mw = flow_mw[at_risk] - power_mw[trips, None] * factors[:, trips].T
        able = (self._island[trips, None] == self._island[providers]) & (
            trips[:, None] != providers
        )
        held_mw = able * award_mw[providers]
        called_mw = np.minimum(power_mw[trips], held_mw.sum(axis=1))
        factors = factors[:, providers]
        # Deploying in proportion serves most trips, and spares them the linear program.
        deployed_mw = held_mw * (called_mw / held_mw.sum(axis=1).clip(_NOTHING_MW))[:, None]
        watched = np.zeros(tripped_mw.shape, dtype=bool)
        while True:
            over_mw = overload_mw(tripped_mw + deployed_mw @ factors.T, limit_mw)
            new = (over_mw > 0) & ~watched
            if not (new.any() and len(providers)):
                return float(over_mw.sum() / len(trips))
            watched |= new
            at = new.any(axis=1)
            deployed_mw[at] = _least_overloading(
                held_mw[at], called_mw[at], watched[at], tripped_mw[at], factors, limit_mw
            )


def _least_overloading(
    held_mw: np.ndarray,
    called_mw: np.ndarray,
    watched: np.ndarray,
    tripped_mw: np.ndarray,
    factors: np.ndarray,
    limit_mw: np.ndarray,
) -> np.ndarray:
    """The (trip, provider) deployment that least overloads the watched (trip, element) pairs."""
    from scipy.optimize import milp  # slow to import, and only the analysis needs it

    (trips, providers), size = held_mw.shape, held_mw.size
    trip, element = np.nonzero(watched)
    pairs, column = len(trip), np.arange(size).reshape(trips, providers)
    # A row per trip sums its deployment. A row per pair is its flow, with a slack either way.
    slacks = size + np.arange(2 * pairs).reshape(pairs, 2)
    columns = np.append(column, np.hstack([column[trip], slacks]))
    entries = np.append(np.ones(size), np.hstack([factors[element], np.tile([1, -1], (pairs, 1))]))
    starts = np.repeat([0, providers, providers + 2], [1, trips, pairs]).cumsum()
    lower = np.append(called_mw, -limit_mw[element] - tripped_mw[watched])
    upper = np.append(called_mw, limit_mw[element] - tripped_mw[watched])
    result = milp(
        np.repeat([0.0, 1.0], [size, 2 * pairs]),
        bounds=(0, np.append(held_mw, np.full(2 * pairs, np.inf))),
        constraints=[(sparse.csr_array((entries, columns, starts)), lower, upper)],
        options={"presolve": False},
    )
    if not result.success:
        raise SolveError(f"the contingency analysis failed: {result.message}")
    return result.x[:size].reshape(trips, providers)
