"""Best-first branch and bound on warm-started linear programs.

The tree only raises the bound. Solutions come from dives.
"""

import heapq
from collections.abc import Callable
from itertools import count
from math import inf

import numpy as np

from festivpy.solve.backend import Infeasible
from festivpy.solve.search.branching import fractional
from festivpy.solve.search.dives import Backtrack, Diver
from festivpy.solve.search.nodes import Explorer
from festivpy.solve.search.relaxation import Relaxation, Relaxed

_FIRST_DIVE_AFTER = 3  # nodes, which show what else may step in for the fractional groups
_TRIED_BRANCHES = 2
_PATIENCE = 15  # further nodes before a dive, when the gap is nearly proven
# With fewer groups than this in doubt, a dive from the root is short and often enough. A model
# that is polished for more nodes than this is small, and is better served by the wider dive.
_LITTLE_DOUBT, _LITTLE_POLISH = 12, 50


class Tree(Explorer):
    def search(
        self,
        relaxation: Relaxation,
        spent: Callable[[], bool],
        polish_nodes: int,
        dive_first: bool = False,
    ) -> None:
        """Until the best solution is proven, or the effort is spent."""
        while (root := relaxation.solve(self.box, inf)) is not None:
            self.root, self.bound = root, max(self.bound, root.cost)
            if not relaxation.tighten(root):
                break
        if root is None:
            raise Infeasible
        diver = Diver(self, relaxation, root)
        heap, closed = [self.first_node(root.cost, root.cost, root)], inf
        dive_at, proven = _FIRST_DIVE_AFTER, self.bound
        is_quick = polish_nodes <= _LITTLE_POLISH and self._doubt(root) < _LITTLE_DOUBT
        if (dive_first or is_quick) and self._doubt(root) and not self.is_proven:
            # Only the fractional groups are free. A long search among so few pays only where
            # the tree's nodes cost far more than the dive's.
            diver.dive(root, polish_nodes, Backtrack.IF_BETTER if dive_first else Backtrack.NEVER)
        for visited in count():
            self.bound = max(proven, min(heap[0].bound if heap else inf, closed))
            if not heap or self.bound >= self.cutoff or spent():
                break
            node = heapq.heappop(heap)
            if visited >= dive_at + _PATIENCE * self.is_near and node.relaxed:
                diver.dive(node.relaxed, polish_nodes)
                dive_at = 4 * visited + _FIRST_DIVE_AFTER
            children, bound = self.expand(relaxation, self.box, node, self.cutoff, _TRIED_BRANCHES)
            closed = min(closed, bound)
            for child in children:
                heapq.heappush(heap, child)
                if child.relaxed:
                    diver.note(child.relaxed)
        if self.best is None and not heap:
            raise Infeasible

    def _doubt(self, root: Relaxed) -> int:
        """How many groups are fractional."""
        group = self.branches.group
        at = fractional(root.values[: len(group)])
        return len(np.unique(group[at]))
