"""The step that every branch and bound here is made of: solve a node, then split it or close it."""

from collections.abc import Callable
from itertools import count
from math import ceil, floor, inf
from typing import NamedTuple

import numpy as np

from festivpy.solve.program.program import Vertex
from festivpy.solve.search.branching import Chooser, fractional
from festivpy.solve.search.relaxation import Box, Branches, Relaxation, Relaxed

_NEAR = 1.35  # times the tolerance: a gap that a few nodes of the tree usually close


class Node(NamedTuple):
    bound: float
    order: int
    choices: tuple[tuple[int, bool, int], ...]  # (branch, upwards, limit)
    tightened_at: float  # the cost at which this path's relaxation was last tightened
    relaxed: Relaxed | None = None


class Explorer:
    """Keeps the best solution, the proven bound, and what branching has taught."""

    def __init__(
        self,
        branches: Branches,
        box: Box,
        tolerance: Callable[[float], float],
        progress: Callable[[float, float], None] | None = None,
    ) -> None:
        self._progress = progress
        self.root: Relaxed | None = None
        self.branches, self.box, self.tolerance = branches, box, tolerance
        self._chooser, self._order = Chooser(branches), count()
        self.best: Vertex | None = None
        self.bound = -inf
        self.solves = 0

    @property
    def cutoff(self) -> float:
        """A node at this cost or more cannot improve on the best solution by the tolerance."""
        return inf if self.best is None else self.best.cost - self.tolerance(self.best.cost)

    @property
    def is_proven(self) -> bool:
        return self.bound >= self.cutoff

    @property
    def is_near(self) -> bool:
        best = self.best
        return best is not None and best.cost - self.bound <= _NEAR * self.tolerance(best.cost)

    def first_node(self, bound: float, cost: float, relaxed: Relaxed | None = None) -> Node:
        return Node(bound, next(self._order), (), cost, relaxed)

    def expand(
        self, relaxation: Relaxation, box: Box, node: Node, cutoff: float, tried: int
    ) -> tuple[list[Node], float]:
        """The open children, best first, and a bound on whatever was closed.

        With no branches to try, as in a dive, the second child is solved only if the first one
        raises the cost.
        """
        if node.bound >= cutoff:
            return [], node.bound
        relaxed, tightened_at = node.relaxed, node.tightened_at
        relaxed = relaxed or self._solve(relaxation, box, node.choices, cutoff)
        # A node that still stands in the way of the proof may only look cheap for lack of rows.
        due = tried > 0 and self.best is not None
        while relaxed is not None:
            tolerance = self.tolerance(relaxed.cost)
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
        if self._progress:
            self._progress(self.best.cost if self.best else inf, self.bound)
        relaxed = relaxation.solve(Box(lower, upper), cutoff)
        return relaxed if relaxed is not None and relaxed.cost < cutoff else None

    def offer(self, vertex: Vertex) -> float:
        if self.best is None or vertex.cost < self.best.cost:
            self.best = vertex
        return vertex.cost
