"""Solutions, from searches in which every group that the relaxation has no doubt about is held.

After RINS: Danna, Rothberg and Le Pape (2005).
"""

import heapq
from collections.abc import Iterator
from itertools import count
from math import inf
from typing import NamedTuple

import numpy as np

from festivpy.solve.search.branching import INTEGRAL
from festivpy.solve.search.nodes import Explorer, Node
from festivpy.solve.search.relaxation import Box, Relaxation, Relaxed

_DIVE_NODES = 120
_REDONE_SHARES = (0.5, 0.75, 0.9)  # of a long descent's loss, searched again in turn


class Step(NamedTuple):
    rise: float  # in cost
    groups: np.ndarray  # those that moved


class Diver:
    def __init__(self, explorer: Explorer, relaxation: Relaxation, root: Relaxed) -> None:
        self._explorer, self._relaxation, self._root = explorer, relaxation, root
        self._group = explorer.branches.group
        self._moved = np.zeros(len(self._group), dtype=bool)

    def note(self, relaxed: Relaxed) -> None:
        """Whatever differs here from the rounded root is free in the next dive."""
        n = len(self._moved)
        self._moved |= abs(relaxed.values[:n] - self._root.values[:n].round()) > INTEGRAL

    def dive(self, start: Relaxed, polish_nodes: int) -> None:
        explorer, branches = self._explorer, self._explorer.branches
        self.note(start)
        self.note(self._root)
        if explorer.best is not None:
            chosen = explorer.best.point.z[branches.integers].round()
            self._moved |= chosen != start.values[: len(chosen)].round()
        free, self._moved = self._group[self._moved], np.zeros_like(self._moved)
        steps = self._search_near(start, free, polish_nodes)
        # Backtracking would repeat a long descent. Most of its loss came in a few steps.
        for free in _dearest(steps) if len(steps) > _DIVE_NODES else ():
            if (best := explorer.best) is not None and explorer.bound < explorer.cutoff:
                z = best.point.z
                self._search_near(Relaxed(best.cost, z, branches.values(z)), free, 0)

    def _search_near(self, start: Relaxed, free: np.ndarray, polish_nodes: int) -> list[Step]:
        """With only these groups free to leave `start`. Returns the steps of the first descent."""
        explorer, held = self._explorer, np.flatnonzero(~np.isin(self._group, free))
        box = Box(explorer.box.lower.copy(), explorer.box.upper.copy())
        box.lower[held] = box.upper[held] = start.values[held].round()
        narrow = self._relaxation.narrowed(np.unique(self._group[held]), start)
        heap, steps = list[Node](), list[Step]()
        node: Node | None = explorer.first_node(explorer.bound, start.cost)
        last: Relaxed | None = start
        for visited in count():
            best, proven = explorer.best, explorer.bound >= explorer.cutoff
            spent = visited > (polish_nodes if proven else _DIVE_NODES)
            if (best is not None and spent and (node is None or proven)) or not (node or heap):
                break
            cutoff = inf if best is None else 0.9 * best.cost + 0.1 * explorer.cutoff
            children, bound = explorer.expand(narrow, box, node or heapq.heappop(heap), cutoff, 0)
            node = children[0] if children else None
            for child in children[1:]:
                heapq.heappush(heap, child)
            if last is not None:
                after = node.relaxed if node else None
                values = after.values if after else last.values.round()
                moved = abs(values - last.values)[: len(self._group)] > INTEGRAL
                steps.append(Step((after.cost if after else bound) - last.cost, self._group[moved]))
                last = after
        return steps


def _dearest(steps: list[Step]) -> Iterator[np.ndarray]:
    """Ever more of the groups that moved, from the dearest step on."""
    steps = sorted(steps, key=lambda step: -step.rise)
    risen = np.cumsum([max(step.rise, 0.0) for step in steps])
    for last in np.unique(np.searchsorted(risen, risen[-1] * np.array(_REDONE_SHARES))):
        yield np.concatenate([step.groups for step in steps[: last + 1]])
