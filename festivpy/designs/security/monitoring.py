"""Flows and shift factors of monitored lines and interfaces."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from festivpy.designs.security.data import Monitored
from festivpy.system.network import Network

TOLERANCE_MW = 1e-6


class Monitor:
    """An *element* is a position among the monitored lines and interfaces."""

    def __init__(self, network: Network, monitored: Sequence[Monitored]) -> None:
        self.network = network
        self.limit_mw = np.array([element.limit_mw for element in monitored], dtype=float)
        self.emergency_mw = np.array([element.emergency_mw for element in monitored], dtype=float)
        weights = sparse.dok_array((len(monitored), len(network.limit_mw)))
        for i, element in enumerate(monitored):
            for line, weight in element.weights.items():
                weights[i, line] = weight
        self.weights = sparse.csr_array(weights)  # (element, line)
        self.loop_flow_mw = (self.weights @ network.loop_flow_mw)[:, 0]  # of the phase shifts
        self._factors: dict[int, np.ndarray] = {}

    def flows(self, injection_mw: np.ndarray) -> np.ndarray:
        """(element, ...) AC flows of (bus, ...) injections."""
        cases = injection_mw.reshape(len(injection_mw), -1)
        flow_mw = self.weights @ self.network.flows(cases)
        return flow_mw.reshape(len(flow_mw), *injection_mw.shape[1:])

    def shift_factors(self, elements: np.ndarray) -> np.ndarray:
        """(element, bus), computed afresh."""
        weights = self.weights[elements]
        lines = np.unique(weights.indices)
        return weights[:, lines] @ self.network.shift_factors(lines)

    def kept_shift_factors(self, elements: np.ndarray) -> np.ndarray:
        """`shift_factors`, cached, for the few elements that are asked for again and again."""
        for element in set(elements.tolist()) - self._factors.keys():
            # One at a time, so that rounding does not depend on which came together.
            self._factors[element] = self.shift_factors(np.array([element]))[0]
        factors = [self._factors[element] for element in elements.tolist()]
        return np.array(factors).reshape(len(elements), len(self.network.island))

    def flows_per_mw(self, buses: np.ndarray) -> np.ndarray:
        """(element, bus) shift factors of these buses only."""
        return self.flows((np.arange(len(self.network.island))[:, None] == buses).astype(float))

    def alike(self, buses: np.ndarray) -> np.ndarray:
        """A label that buses share if no monitored flow tells their injections apart."""
        factors = np.vstack([self.network.island[buses], self.flows_per_mw(buses).round(11)])
        labels: dict[bytes, int] = {}
        # Adding zero turns -0.0 into 0.0.
        return np.array([labels.setdefault((f + 0.0).tobytes(), len(labels)) for f in factors.T])


def overload_mw(flow_mw: np.ndarray, limit_mw: np.ndarray) -> np.ndarray:
    excess_mw = abs(flow_mw) - limit_mw
    return np.where(excess_mw > TOLERANCE_MW, excess_mw, 0.0)
