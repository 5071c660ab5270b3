"""DC power flow and shift factors, from one sparse factorisation."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from festivpy.system.grid import System

_DENSE_ENTRIES = 100_000  # below this a dense product beats a sparse solve


class Network:
    """Shift factors use a distributed slack: each island's buses, weighted by their load."""

    def __init__(self, system: System) -> None:
        lines, n_buses = system.lines, len(system.buses)
        self.from_bus = np.array([system.bus_index[line.from_bus] for line in lines], dtype=int)
        self.to_bus = np.array([system.bus_index[line.to_bus] for line in lines], dtype=int)
        self.limit_mw = np.array([line.limit_mw for line in lines], dtype=float)
        self.is_dc = np.array([line.dc for line in lines], dtype=bool)
        rows = np.arange(len(lines))
        self.incidence = sparse.csr_array(
            (
                np.repeat([1.0, -1.0], len(lines)),
                (np.tile(rows, 2), np.concatenate([self.from_bus, self.to_bus])),
            ),
            shape=(len(lines), n_buses),
        )
        self.island = np.zeros(n_buses, dtype=int)
        self._solved = np.zeros(0, dtype=int)
        if lines:
            ac = abs(self.incidence[~self.is_dc])
            self.island = connected_components(ac.T @ ac, directed=False)[1]
            references = np.unique(self.island, return_index=True)[1]
            self._solved = np.setdiff1d(np.arange(n_buses), references)
        self.n_islands = int(self.island.max()) + 1
        self._members = (self.island == np.arange(self.n_islands)[:, None]).astype(float)
        weight = np.array([max(bus.load_mw, 0.0) for bus in system.buses])
        weight[(self._members @ weight)[self.island] == 0] = 1.0
        self.reference_share = weight / (self._members @ weight)[self.island]
        if self._solved.size:
            susceptance = [0.0 if line.dc else 1 / line.reactance for line in lines]
            reduced = self.incidence[:, self._solved]
            self._angle_to_flow = sparse.csr_array(sparse.diags_array(susceptance) @ reduced)
            self._factor = splu(sparse.csc_array(reduced.T @ self._angle_to_flow))
        # A phase shift acts as a flow along its own line, which returns through the whole grid.
        self.loop_flow_mw = np.zeros((len(lines), 1))
        for k, line in enumerate(lines):
            if line.phase_shift_deg and not line.dc:
                shift = np.radians(line.phase_shift_deg)
                self.loop_flow_mw[k] = -system.base_mva * shift / line.reactance
        if self.loop_flow_mw.any():
            self.loop_flow_mw -= self.flows(self.incidence.T @ self.loop_flow_mw)

    def shift_factors(self, lines: np.ndarray) -> np.ndarray:
        """(line, bus) flow per MW injected, for the given lines only."""
        factors = np.zeros((len(lines), len(self.island)))
        if self._solved.size and len(lines):
            factors[:, self._solved] = self._factor.solve(self._angle_to_flow[lines].T.toarray()).T
        return factors - ((factors * self.reference_share) @ self._members.T)[:, self.island]

    def weighted_shift_factors(self, weights: np.ndarray) -> np.ndarray:
        """(bus, case) sums of all lines' shift factors under (line, case) weights."""
        sums = np.zeros((len(self.island), weights.shape[1]))
        if self._solved.size:
            sums[self._solved] = self._factor.solve(self._angle_to_flow.T @ weights)
        return sums - (self._members @ (self.reference_share[:, None] * sums))[self.island]

    def power_flow(self, injection_mw: np.ndarray) -> np.ndarray:
        """(line, case) AC flows under all of a case's injections and the phase shifts."""
        return self.flows(injection_mw) + self.loop_flow_mw

    def flows(self, injection_mw: np.ndarray) -> np.ndarray:
        """(line, case) AC flows that (bus, case) injections add. DC links count as injections."""
        if self._dense is not None:
            return self._dense @ injection_mw
        imbalance = (self._members @ injection_mw)[self.island]
        balanced = injection_mw - self.reference_share[:, None] * imbalance
        return self._angle_to_flow @ self._factor.solve(balanced[self._solved])

    @cached_property
    def _dense(self) -> np.ndarray | None:
        if self._solved.size and len(self.limit_mw) * len(self.island) > _DENSE_ENTRIES:
            return None
        return self.shift_factors(np.arange(len(self.limit_mw)))
