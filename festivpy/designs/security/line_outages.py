"""Line outage distribution factors, and the search for overloads after a line is lost."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from festivpy.designs.security.monitoring import TOLERANCE_MW, Monitor
from festivpy.system.network import Network

_CHUNK = 128  # rows of factors held at once
_NO_DETOUR = 1e-7
_NEAR = 0.1  # a pair is near if the lost line, fully loaded, shifts this share of the rating


class Overloads(NamedTuple):
    element: np.ndarray
    contingency: np.ndarray  # position in the contingency list
    step: np.ndarray
    mw: np.ndarray


def detour_share(network: Network, lines: np.ndarray) -> np.ndarray:
    """The share of a transfer between a line's ends that takes other paths; 0 if there are none."""
    share = np.zeros(len(lines))
    for at in _chunks(len(lines)):
        factors, rows = network.shift_factors(lines[at]), np.arange(len(at))
        own = factors[rows, network.from_bus[lines[at]]] - factors[rows, network.to_bus[lines[at]]]
        share[at] = 1 - own
    joins_islands = network.island[network.from_bus[lines]] != network.island[network.to_bus[lines]]
    return np.where(joins_islands | (abs(share) < _NO_DETOUR), 0.0, share)


class LineOutages:
    """Stores only the large factors: those of (element, contingency) pairs that are `_NEAR`.

    A smaller factor can overload only an element that is close to its rating. All the factors of
    such an element are computed on demand.
    """

    def __init__(self, monitor: Monitor, contingencies: Sequence[int]) -> None:
        self._monitor, network = monitor, monitor.network
        self.lines = np.array(contingencies, dtype=int)
        self._detour = detour_share(network, self.lines)
        self._own_weight = monitor.weights[:, self.lines]
        self._rows: dict[int, np.ndarray] = {}
        self._of_lost: dict[int, np.ndarray] = {}
        limit_mw = network.limit_mw
        largest_mw = limit_mw[np.isfinite(limit_mw)].max(initial=1.0)
        self._full_mw = limit_mw[self.lines].clip(1.0, largest_mw)
        near = [(np.zeros(0, dtype=int), np.zeros(0, dtype=int), np.zeros(0))]
        for elements in _chunks(len(monitor.emergency_mw)):
            factors = self._distribution(elements, monitor.shift_factors(elements))
            shifted_mw = abs(factors) * self._full_mw
            i, c = np.nonzero(shifted_mw > _NEAR * monitor.emergency_mw[elements, None])
            near.append((elements[i], c, factors[i, c]))
        self._element, self._contingency, self._factor = map(
            np.concatenate, zip(*near, strict=True)
        )

    def factors(self, elements: np.ndarray) -> np.ndarray:
        """(element, contingency) change of flow per MW that the lost line carried."""
        for element in set(elements.tolist()) - self._rows.keys():
            one = np.array([element])
            self._rows[element] = self._distribution(one, self._monitor.kept_shift_factors(one))[0]
        rows = [self._rows[element] for element in elements.tolist()]
        return np.array(rows).reshape(len(elements), len(self.lines))

    def shift_factors(self, contingencies: np.ndarray) -> np.ndarray:
        """(contingency, bus) of the lines that are lost, before they are."""
        for c in set(contingencies.tolist()) - self._of_lost.keys():
            self._of_lost[c] = self._monitor.network.shift_factors(self.lines[[c]])[0]
        return np.array([self._of_lost[c] for c in contingencies.tolist()])

    def overloads(self, line_mw: np.ndarray) -> Overloads:
        """Every flow over its emergency rating, from the (line, step) flows of the intact grid."""
        flow_mw, lost_mw = self._monitor.weights @ line_mw, line_mw[self.lines]
        limit_mw = self._monitor.emergency_mw[:, None]
        loading = (abs(lost_mw) / self._full_mw[:, None]).max(axis=0)
        almost_full = abs(flow_mw) / limit_mw + _NEAR * loading > 1

        room_mw = limit_mw[:, 0] - abs(flow_mw).max(axis=1)
        shifted_mw = abs(self._factor) * abs(lost_mw).max(axis=1)[self._contingency]
        at_risk = np.flatnonzero(shifted_mw > room_mw[self._element])
        element, contingency = self._element[at_risk], self._contingency[at_risk]
        after_mw = flow_mw[element] + self._factor[at_risk, None] * lost_mw[contingency]
        excess_mw = abs(after_mw) - limit_mw[element]
        pair, step = np.nonzero((excess_mw > TOLERANCE_MW) & ~almost_full[element])
        found = [(element[pair], contingency[pair], step, excess_mw[pair, step])]

        elements, steps = np.nonzero(almost_full)
        for at in _chunks(len(elements)):
            element, step = elements[at], steps[at]
            after_mw = flow_mw[element, step, None] + self.factors(element) * lost_mw.T[step]
            excess_mw = abs(after_mw) - limit_mw[element]
            row, contingency = np.nonzero(excess_mw > TOLERANCE_MW)
            found.append((element[row], contingency, step[row], excess_mw[row, contingency]))
        return Overloads(*map(np.concatenate, zip(*found, strict=True)))

    def _distribution(self, elements: np.ndarray, shift_factors: np.ndarray) -> np.ndarray:
        """An element that includes the lost line also loses that line's own flow."""
        network = self._monitor.network
        transfer = shift_factors[:, network.from_bus[self.lines]]
        transfer = transfer - shift_factors[:, network.to_bus[self.lines]]
        return (transfer - self._own_weight[elements].toarray()) / self._detour


def _chunks(count: int) -> Iterator[np.ndarray]:
    return (np.arange(first, min(first + _CHUNK, count)) for first in range(0, count, _CHUNK))
