"""Best-first branch and bound on warm-started linear programs.

The tree only raises the bound. Solutions come from dives.
"""

import heapq
from itertools import count
from math import inf

from festivpy.solve.backend import Infeasible
from festivpy.solve.search.dives import Diver
from festivpy.solve.search.nodes import Explorer
from festivpy.solve.search.relaxation import Relaxation

_FIRST_DIVE_AFTER = 3  # nodes, which show what else may step in for the fractional groups
_TRIED_BRANCHES = 2


class Tree(Explorer):
    def search(self, relaxation: Relaxation, most_solves: int, polish_nodes: int) -> None:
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
        for visited in count():
            self.bound = max(proven, min(heap[0].bound if heap else inf, closed))
            if not heap or self.bound >= self.cutoff or self.solves > most_solves:
                break
            node = heapq.heappop(heap)
            if visited >= dive_at and node.relaxed:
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
