"""Flows on monitored lines and interfaces after a change, from the audit's own power flow."""

import numpy as np
from scipy import sparse

from festivpy.audit.network import PowerFlow
from festivpy.cube.static import Static

_CHUNK = 128  # contingencies held at once


class MonitoredFlows:
    """Arrays end in the axis that their name gives."""

    def __init__(self, system: Static) -> None:
        self._system, self._power_flow = system, PowerFlow(system)
        self.island = self._power_flow.island
        position = {name: k for k, name in enumerate(system.line)}
        lines = [position[name] for name in system.monitored if name in position]
        own = sparse.eye_array(len(position), format="csr")[lines]
        self._weights = sparse.vstack([own, sparse.csr_array(system.interface_weight)], "csr")
        self._members = (self.island[:, None] == np.unique(self.island)).astype(float)
        weight = system.load_weight.clip(0)
        weight = np.where((weight @ self._members)[self.island] > 0, weight, 1.0)
        self._load_share = weight / (weight @ self._members)[self.island]

    def of_lines(self, line_mw: np.ndarray) -> np.ndarray:
        cases = line_mw.reshape(np.prod(line_mw.shape[:-1]), -1)
        return (self._weights @ cases.T).T.reshape(*line_mw.shape[:-1], -1)

    def of_injections(self, bus_mw: np.ndarray) -> np.ndarray:
        """Whatever the injections leave unbalanced falls on their island's load."""
        balanced_mw = bus_mw - (bus_mw @ self._members)[..., self.island] * self._load_share
        line_mw = self._line_flows(balanced_mw.reshape(-1, len(self.island)))
        return self.of_lines(line_mw.reshape(*bus_mw.shape[:-1], -1))

    def overload_after_outages(self, line_mw: np.ndarray) -> np.ndarray:
        """Summed over the contingencies, each replaced by a transfer between the line's ends."""
        system, cases = self._system, np.nan_to_num(line_mw).reshape(-1, line_mw.shape[-1])
        flow_mw, limit_mw = self.of_lines(cases).T, system.monitored_emergency
        room_mw, most_mw = limit_mw - abs(flow_mw).max(axis=1), abs(cases).max(axis=0)
        total_mw, contingencies = np.zeros(flow_mw.shape), np.flatnonzero(system.is_contingency)
        for first in range(0, len(contingencies), _CHUNK):
            lost = contingencies[first : first + _CHUNK]
            shares = self._line_flows(system.incidence[lost].toarray())
            own = np.arange(len(lost)), lost
            shares /= 1 - shares[own][:, None]
            shares[own] = -1
            for line, share in zip(lost, self.of_lines(shares), strict=True):
                at = np.flatnonzero(abs(share) * most_mw[line] > room_mw)
                after_mw = flow_mw[at] + np.outer(share[at], cases[:, line])
                total_mw[at] += (abs(after_mw) - limit_mw[at, None]).clip(0)
        return total_mw.T.reshape(*line_mw.shape[:-1], -1)

    def _line_flows(self, bus_mw: np.ndarray) -> np.ndarray:
        grid, ac = self._power_flow, ~self._system.is_dc
        line_mw = np.zeros((len(bus_mw), len(ac)))
        if ac.any():
            angles = grid.factor.solve(bus_mw[:, grid.free].T)
            line_mw[:, ac] = (grid.angle_to_flow[:, grid.free] @ angles).T
        return line_mw
