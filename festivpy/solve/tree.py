"""Branch and bound on warm-started linear programs.

The main tree only raises the bound. Solutions come from dives in which every group that the
relaxation has shown no doubt about is held still (after RINS: Danna, Rothberg and Le Pape 2005).
"""

import heapq
from collections.abc import Callable, Iterator
from itertools import count
from math import ceil, floor, inf
from typing import NamedTuple

import numpy as np

from festivpy.solve.backend import Infeasible
from festivpy.solve.branching import INTEGRAL, Chooser, fractional
from festivpy.solve.program import Vertex
from festivpy.solve.relaxation import Box, Branches, Relaxation, Relaxed

_FIRST_DIVE_AFTER = 3  # nodes, which show what else may step in for the fractional groups
_DIVE_NODES = 120
_REDONE_SHARES = (0.5, 0.75, 0.9)  # of a long descent's loss, searched again in turn
_TRIED_BRANCHES = 2


class Node(NamedTuple):
    bound: float
    order: int
    choices: tuple[tuple[int, bool, int], ...]  # (branch, upwards, limit)
    tightened_at: float  # the cost at which this path's relaxation was last tightened
    relaxed: Relaxed | None = None


class Step(NamedTuple):
    rise: float  # in cost
    groups: np.ndarray  # those that moved


def _dearest(steps: list[Step]) -> Iterator[np.ndarray]:
    """Ever more of the groups that moved, from the dearest step on."""
    steps = sorted(steps, key=lambda step: -step.rise)
    risen = np.cumsum([max(step.rise, 0.0) for step in steps])
    for last in np.unique(np.searchsorted(risen, risen[-1] * np.array(_REDONE_SHARES))):
        yield np.concatenate([step.groups for step in steps[: last + 1]])


class Tree:
    def __init__(self, branches: Branches, box: Box, tolerance: Callable[[float], float]) -> None:
        self._branches, self._box, self._tolerance = branches, box, tolerance
        self._chooser, self._order = Chooser(branches), count()
        self.best: Vertex | None = None
        self.bound = -inf
        self.solves = 0

    @property
    def cutoff(self) -> float:
        """A node at this cost or more cannot improve on the best solution by the tolerance."""
        return inf if self.best is None else self.best.cost - self._tolerance(self.best.cost)

    def search(self, relaxation: Relaxation, most_solves: int, polish_nodes: int) -> None:
        """Until the best solution is proven, or the effort is spent."""
        while (root := relaxation.solve(self._box, inf)) is not None:
            self.bound = root.cost
            if not relaxation.tighten(root):
                break
        if root is None:
            raise Infeasible
        self._root, self._moved = root, np.zeros(len(self._branches.integers), dtype=bool)
        heap, closed = [Node(root.cost, next(self._order), (), root.cost, root)], inf
        dive_at = _FIRST_DIVE_AFTER
        for visited in count():
            self.bound = min(heap[0].bound if heap else inf, closed)
            if not heap or self.bound >= self.cutoff or self.solves > most_solves:
                break
            node = heapq.heappop(heap)
            if visited >= dive_at and node.relaxed:
                self._dive(relaxation, node.relaxed, polish_nodes)
                dive_at = 4 * visited + _FIRST_DIVE_AFTER
            children, bound = self._expand(
                relaxation, self._box, node, self.cutoff, _TRIED_BRANCHES
            )
            closed = min(closed, bound)
            for child in children:
                heapq.heappush(heap, child)
                if child.relaxed:
                    self._note(child.relaxed)
        if self.best is None and not heap:
            raise Infeasible

    def _note(self, relaxed: Relaxed) -> None:
        n = len(self._moved)
        self._moved |= abs(relaxed.values[:n] - self._root.values[:n].round()) > INTEGRAL

    def _dive(self, relaxation: Relaxation, start: Relaxed, polish_nodes: int) -> None:
        integers, group = self._branches.integers, self._branches.group
        self._note(start)
        self._note(self._root)
        if self.best is not None:
            self._moved |= self.best.point.z[integers].round() != start.values[: len(group)].round()
        free, self._moved = group[self._moved], np.zeros_like(self._moved)
        steps = self._search_near(relaxation, start, free, polish_nodes)
        # Backtracking would repeat a long descent. Most of its loss came in a few steps.
        for free in _dearest(steps) if len(steps) > _DIVE_NODES else ():
            if self.best is not None and self.bound < self.cutoff:
                z = self.best.point.z
                best = Relaxed(self.best.cost, z, self._branches.values(z))
                self._search_near(relaxation, best, free, 0)

    def _search_near(
        self, relaxation: Relaxation, start: Relaxed, free: np.ndarray, polish_nodes: int
    ) -> list[Step]:
        """With only these groups free to leave `start`. Returns the steps of the first descent."""
        group = self._branches.group
        held = np.flatnonzero(~np.isin(group, free))
        box = Box(self._box.lower.copy(), self._box.upper.copy())
        box.lower[held] = box.upper[held] = start.values[held].round()
        narrow = relaxation.narrowed(np.unique(group[held]), start)
        heap, steps = list[Node](), list[Step]()
        node: Node | None = Node(self.bound, next(self._order), (), start.cost)
        last: Relaxed | None = start
        for visited in count():
            spent = visited > (polish_nodes if self.bound >= self.cutoff else _DIVE_NODES)
            if self.best is not None and spent and (node is None or self.bound >= self.cutoff):
                break
            if node is None and not heap:
                break
            cutoff = inf if self.best is None else 0.9 * self.best.cost + 0.1 * self.cutoff
            children, bound = self._expand(narrow, box, node or heapq.heappop(heap), cutoff, 0)
            node = children[0] if children else None
            for child in children[1:]:
                heapq.heappush(heap, child)
            if last is not None:
                after = node.relaxed if node else None
                values = (after.values if after else last.values.round())[: len(group)]
                moved = abs(values - last.values[: len(group)]) > INTEGRAL
                steps.append(Step((after.cost if after else bound) - last.cost, group[moved]))
                last = after
        return steps

    def _expand(
        self, relaxation: Relaxation, box: Box, node: Node, cutoff: float, tried: int
    ) -> tuple[list[Node], float]:
        """The open children, best first, and a bound on whatever was closed.

        With no branches to try, as in a dive, a second child is solved only if the first is dear.
        """
        if node.bound >= cutoff:
            return [], node.bound
        relaxed, tightened_at = node.relaxed, node.tightened_at
        relaxed = relaxed or self._solve(relaxation, box, node.choices, cutoff)
        # A node that still stands in the way of the proof may only look cheap for lack of rows.
        due = tried > 0 and self.best is not None
        while relaxed is not None:
            tolerance = self._tolerance(relaxed.cost)
            if whole := not len(fractional(relaxed.values)):
                true_cost = self.offer(relaxation.evaluate(relaxed.x))
                if true_cost - relaxed.cost <= 0.1 * tolerance or relaxed.cost >= self.cutoff:
                    return [], relaxed.cost
            elif relaxed.cost - tightened_at < 0.2 * tolerance and not due:
                break
            due = False
            tightened_at = relaxed.cost
            if not relaxation.tighten(relaxed):
                if whole:
                    return [], relaxed.cost
                break
            relaxed = self._solve(relaxation, box, node.choices, cutoff)
        if relaxed is None:
            return [], cutoff

        best_score, best = -inf, list[Node]()
        for j in self._chooser.candidates(relaxed.values, max(tried, 1)):
            value, children = relaxed.values[j], list[Node]()
            for up in (True, False) if value % 1 > 0.4 else (False, True):
                limit = ceil(value) if up else floor(value)
                choices = (*node.choices, (j, up, limit))
                if not tried and children and children[0].bound - relaxed.cost < 0.01 * tolerance:
                    children.append(
                        Node(children[0].bound, next(self._order), choices, tightened_at)
                    )
                    continue
                child = self._solve(relaxation, box, choices, cutoff)
                cost = cutoff if child is None else child.cost
                rise = min(cost - relaxed.cost, 4 * tolerance + 0.01 * abs(relaxed.cost))
                self._chooser.learn(j, up, rise / abs(limit - value))
                children.append(
                    Node(max(cost, node.bound), next(self._order), choices, tightened_at, child)
                )
            score = float(np.prod([c.bound - relaxed.cost + 2e-3 * tolerance for c in children]))
            closes = any(child.bound >= cutoff for child in children)
            if closes or score > best_score:
                best_score, best = score, children
            if closes:
                break
        still_open = sorted(child for child in best if child.bound < cutoff)
        return still_open, inf if len(still_open) == len(best) else cutoff

    def _solve(
        self, relaxation: Relaxation, box: Box, choices: tuple, cutoff: float
    ) -> Relaxed | None:
        lower, upper = box.lower.copy(), box.upper.copy()
        for j, up, limit in choices:
            (lower if up else upper)[j] = limit
        self.solves += 1
        relaxed = relaxation.solve(Box(lower, upper), cutoff)
        return relaxed if relaxed is not None and relaxed.cost < cutoff else None

    def offer(self, vertex: Vertex) -> float:
        if self.best is None or vertex.cost < self.best.cost:
            self.best = vertex
        return vertex.cost
