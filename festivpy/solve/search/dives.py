"""Solutions, from searches in which every group that the relaxation has no doubt about is held.

After RINS: Danna, Rothberg and Le Pape (2005).
"""

import heapq
from collections.abc import Iterator
from enum import Enum, auto
from itertools import count
from math import inf
from typing import NamedTuple

import numpy as np

from festivpy.solve.search.branching import INTEGRAL, fractional
from festivpy.solve.search.nodes import Explorer, Node
from festivpy.solve.search.relaxation import Box, Relaxation, Relaxed

_DIVE_NODES = 120
_REACH = 3  # steps on either side of a move, in which a status may change too
_REDONE_SHARES = (0.5, 0.75, 0.9)  # of a long descent's loss, searched again in turn
# A descent settles the large groups first. In a large fleet, hundreds of steps follow that hardly
# change the cost. So every few nodes, it tries to round all the rest up for this share of the
# tolerance, in a few solves.
_FINISH_EVERY, _FINISH_SHARE, _FINISH_SOLVES = 10, 0.15, 4


class Backtrack(Enum):
    """Whether a dive goes on after a first descent that does not reach the gap."""

    ALWAYS = auto()
    IF_BETTER = auto()  # than the best solution before it
    NEVER = auto()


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

    def dive(
        self, start: Relaxed, polish_nodes: int, backtrack: Backtrack = Backtrack.ALWAYS
    ) -> None:
        explorer, branches = self._explorer, self._explorer.branches
        self.note(start)
        self.note(self._root)
        if explorer.best is not None:
            chosen = explorer.best.point.z[branches.integers].round()
            self._moved |= chosen != start.values[: len(chosen)].round()
        free, self._moved = self._around(self._moved), np.zeros_like(self._moved)
        steps = self.search_near(start, free, polish_nodes, backtrack)
        # Backtracking would repeat a long descent. Most of its loss came in a few steps.
        for groups in _costliest_groups(steps) if len(steps) > _DIVE_NODES else ():
            if (best := explorer.best) is not None and explorer.bound < explorer.cutoff:
                z = best.point.z
                self.search_near(
                    Relaxed(best.cost, z, branches.values(z)), np.isin(self._group, groups), 0
                )

    def _around(self, moved: np.ndarray) -> np.ndarray:
        """The integers of the groups that moved; of their statuses, only those near a move."""
        branches = self._explorer.branches
        timed = branches.is_status & (branches.step >= 0)
        free = np.isin(self._group, self._group[moved])
        place = self._group * (branches.step.max() + 2 * _REACH + 1) + branches.step
        near = place[moved & timed][:, None] + np.arange(-_REACH, _REACH + 1)
        return free & (~timed | np.isin(place, near))

    def search_near(
        self,
        start: Relaxed,
        free: np.ndarray,
        polish_nodes: int,
        backtrack: Backtrack = Backtrack.ALWAYS,
        give_up_at: float = inf,
    ) -> list[Step]:
        """With only these integers free to leave `start`. Returns the first descent's steps.

        It ends without a solution if that descent reaches the cost `give_up_at`.
        """
        explorer, held = self._explorer, np.flatnonzero(~free)
        box = Box(explorer.box.lower.copy(), explorer.box.upper.copy())
        box.lower[held] = box.upper[held] = start.values[held].round()
        narrow = self._relaxation.narrowed(box)
        heap, steps, before = list[Node](), list[Step](), explorer.best
        node: Node | None = explorer.first_node(explorer.bound, start.cost)
        last: Relaxed | None = start
        for visited in count():
            best, proven = explorer.best, explorer.is_proven
            # Close to the gap, the tree proves a new solution sooner than a dive betters it.
            enough = proven or (explorer.is_near and best is not before)
            fruitless = backtrack is Backtrack.IF_BETTER and best is before
            is_brief = enough or fruitless or backtrack is Backtrack.NEVER
            spent = visited > (polish_nodes if is_brief else _DIVE_NODES)
            if (best is not None and spent and (node is None or enough)) or not (node or heap):
                break
            cutoff = inf if best is None else 0.9 * best.cost + 0.1 * explorer.cutoff
            children, bound = explorer.expand(narrow, box, node or heapq.heappop(heap), cutoff, 0)
            node = children[0] if children else None
            if last is not None and node and node.bound >= give_up_at:
                break
            for child in children[1:]:
                heapq.heappush(heap, child)
            if last is not None and node and node.relaxed and (visited + 1) % _FINISH_EVERY == 0:
                self._finish(narrow, box, node.relaxed)
            if last is not None:
                after = node.relaxed if node else None
                values = after.values if after else last.values.round()
                moved = abs(values - last.values)[: len(self._group)] > INTEGRAL
                steps.append(Step((after.cost if after else bound) - last.cost, self._group[moved]))
                last = after
        return steps

    def _finish(self, narrow: Relaxation, box: Box, relaxed: Relaxed) -> None:
        explorer, status = self._explorer, np.flatnonzero(self._explorer.branches.is_status)
        tolerance, lower = explorer.tolerance(relaxed.cost), box.lower.copy()
        cutoff = relaxed.cost + _FINISH_SHARE * tolerance
        if cutoff > explorer.bound + tolerance:
            return
        for _ in range(_FINISH_SOLVES):
            lower[status] = np.maximum(lower[status], np.ceil(relaxed.values[status] - INTEGRAL))
            found = narrow.solve(Box(lower, box.upper), cutoff)
            if found is None or found.cost > cutoff:
                return
            if not len(fractional((relaxed := found).values)):
                explorer.offer(narrow.evaluate(relaxed.x))
                return


def _costliest_groups(steps: list[Step]) -> Iterator[np.ndarray]:
    """Ever more of the groups that moved, from the most expensive step on."""
    steps = sorted(steps, key=lambda step: -step.rise)
    risen = np.cumsum([max(step.rise, 0.0) for step in steps])
    for last in np.unique(np.searchsorted(risen, risen[-1] * np.array(_REDONE_SHARES))):
        yield np.concatenate([step.groups for step in steps[: last + 1]])
