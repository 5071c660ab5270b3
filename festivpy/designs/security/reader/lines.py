"""The lines and interfaces that are watched, and the lines that may be lost."""

from collections.abc import Iterable
from math import inf

import numpy as np
from scipy.sparse.csgraph import connected_components

from festivpy.designs.security.data import Monitored
from festivpy.designs.security.keys import SecuritySpec
from festivpy.designs.security.line_outages import detour_share
from festivpy.system.grid import System
from festivpy.system.network import Network
from festivpy.tables import Problems, nearest, normal
from festivpy.tables.problems import some, warn

ALL = ["all"]


def monitored_elements(
    spec: SecuritySpec, system: System, problems: Problems
) -> tuple[Monitored, ...]:
    """A DC link holds its flow through any event, and a line with no rating takes any flow."""
    rated = {k for k, line in enumerate(system.lines) if not line.dc and line.limit_mw < inf}
    chosen = rated
    if spec.monitored != ALL:
        chosen = set(_positions(spec.monitored, system, "security.monitored", problems).values())
    elements = []
    for k in sorted(chosen):
        line = system.lines[k]
        if k not in rated:
            fault = "is a DC link" if line.dc else "has no limit"
            problems.add(f"security.monitored: line {line.name!r} {fault}")
        ratings_mw = line.limit_mw, line.emergency_mw or line.limit_mw
        elements.append(Monitored(line.name, {k: 1.0}, *ratings_mw))
    taken = {normal(line.name) for line in system.lines}
    for name, interface in spec.interfaces.items():
        key, emergency_mw = f"security.interfaces.{name}", interface.emergency_mw
        if normal(name) in taken:
            problems.add(f"{key}: a line has this name already")
        if emergency_mw is not None and emergency_mw < interface.limit_mw:
            problems.add(f"{key}.emergency_mw: is below limit_mw ({interface.limit_mw:g})")
        lines = _positions(interface.lines, system, f"{key}.lines", problems)
        weights = {k: interface.lines[line] for line, k in lines.items()}
        limit_mw = interface.limit_mw
        elements.append(Monitored(name, weights, limit_mw, emergency_mw or limit_mw, True))
    return tuple(elements)


def contingency_lines(
    spec: SecuritySpec, system: System, network: Network, problems: Problems
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The lines whose loss is studied, and those left out because it would split the grid."""
    key, listed = "security.contingencies", spec.contingencies != ALL
    lines = np.arange(len(system.lines))
    if listed:
        positions = _positions(spec.contingencies, system, key, problems)
        lines = np.array(sorted(set(positions.values())), dtype=int)
    elif not system.lines:
        problems.add(f"{key}: the system has no lines")
    radial = detour_share(network, lines) == 0
    for k in lines[radial].tolist() if listed else ():
        buses = some([system.buses[b].name for b in _cut_off(network, k)])
        warn(f"{key}: line {system.lines[k].name!r} is left out: its loss would island bus {buses}")
    return tuple(lines[~radial].tolist()), tuple(lines[radial].tolist())


def _cut_off(network: Network, line: int) -> list[int]:
    """The buses on the smaller side of a radial line."""
    others = ~network.is_dc & (np.arange(len(network.is_dc)) != line)
    joined = abs(network.incidence[others])
    island = connected_components(joined.T @ joined, directed=False)[1]
    ends = network.to_bus[line], network.from_bus[line]
    return min((np.flatnonzero(island == island[end]).tolist() for end in ends), key=len)


def _positions(
    names: Iterable[str], system: System, key: str, problems: Problems
) -> dict[str, int]:
    known, found = {normal(line.name): k for k, line in enumerate(system.lines)}, {}
    for name in names:
        if normal(name) in known:
            found[name] = known[normal(name)]
        else:
            hint = nearest(name, (line.name for line in system.lines))
            problems.add(f"{key}: there is no line {name!r}{hint}")
    return found
