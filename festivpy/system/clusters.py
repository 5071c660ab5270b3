"""Buses grouped by k-means on their shift factors (Davoudi et al., section III)."""

from contextlib import suppress

import numpy as np

from festivpy.errors import InputError
from festivpy.system.grid import System
from festivpy.system.network import Network

_COMPONENTS = 100  # exact up to this many buses or lines
_LINES_AT_ONCE = 500
_RESTARTS = 20
_ITERATIONS = 30


def cluster_buses(system: System, count: int) -> list[frozenset[int]]:
    """The same grid always gives the same clusters, the one with the most load first."""
    from scipy.cluster.vq import ClusterError, kmeans2  # slow to import

    random = np.random.default_rng(0)
    points = _coordinates(Network(system), random)
    distinct = len(np.unique(points.round(9) + 0.0, axis=0))  # adding 0 turns -0 into 0
    if distinct < count:
        raise InputError(f"the lines set only {distinct} group(s) of buses apart, not {count}")
    tries = []
    for _ in range(_RESTARTS):
        with suppress(ClusterError):
            centres, labels = kmeans2(points, count, _ITERATIONS, 0, "++", "raise", rng=random)
            tries.append((((points - centres[labels]) ** 2).sum(), labels))
    if not tries:
        raise InputError(f"k-means leaves one of {count} clusters empty; ask for fewer")
    _, labels = min(tries, key=lambda found: found[0])
    clusters = [frozenset(np.flatnonzero(labels == k).tolist()) for k in range(count)]
    return sorted(clusters, key=lambda own: (-sum(system.buses[b].load_mw for b in own), min(own)))


def _coordinates(network: Network, random: np.random.Generator) -> np.ndarray:
    """(bus, component) shift factors along their leading directions, by random projection.

    The whole lines × buses matrix of a large grid is never held.
    """
    buses, lines = len(network.island), np.arange(len(network.limit_mw))
    points = random.standard_normal((buses, _COMPONENTS))
    if not len(lines):
        return np.zeros((buses, 1))
    for _ in range(2):  # the second pass sharpens the directions
        basis = np.linalg.qr(network.flows(points))[0]
        points = np.zeros((buses, basis.shape[1]))
        for block in np.split(lines, range(_LINES_AT_ONCE, len(lines), _LINES_AT_ONCE)):
            points += network.shift_factors(block).T @ basis[block]
    return points
