"""One search: the methods in the order in which they are tried, until the gap is proven."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from math import inf

import numpy as np

from festivpy.solve.backend import Infeasible, LimitReached, MipLimits, Unbounded
from festivpy.solve.program.effort import Effort
from festivpy.solve.program.program import Vertex
from festivpy.solve.search.benders.cuts import CutMaker
from festivpy.solve.search.benders.decomposition import open_master
from festivpy.solve.search.benders.rounding import implied_upper_bounds
from festivpy.solve.search.branching import fractional
from festivpy.solve.search.dives import Diver
from festivpy.solve.search.forms import Forms
from festivpy.solve.search.prices.blocks import Blocks, Structure
from festivpy.solve.search.prices.mixture import Mixture
from festivpy.solve.search.relaxation import Box, Relaxed, Whole
from festivpy.solve.search.repair import Repair, penalties_by_step
from festivpy.solve.search.tree import Tree

_ACCURACY = 1e-7  # of the cost, at best
_CUT_SHARE = 0.05  # of the gap, that the cuts may miss
# The share of the gap that prices may miss, and the statuses that the dive then frees: at first,
# and if that does not prove the gap.
_PRICE_ROUNDS = ((0.4, 2_000), (0.08, 4_000))
# Each lazy row is one more price to find. The split by periods handles any of them better, and
# the whole model handles many better.
_PRICE_LAZY_ROWS = 100
# The solver's own search takes over after this many solves, or once a stretch of work (some
# seconds) leaves this share of what the proof was missing before it.
_WHOLE_SOLVES, _LOOK_WORK, _STILL_MISSING = 600, 1.5e9, 0.75
_FIRST_NODE_ITERATIONS = 5  # per row: roughly what the first node of HiGHS's own search takes
# A solution that is within the gap is polished for up to 200 nodes, which makes small models exact.
# The allowance falls with the square of the size above this.
_POLISH_NODES, _POLISH_COLUMNS = 200, 2_000


class _Patience:
    """Whether our branching on the whole model, which has no cuts, still gets anywhere."""

    def __init__(self, tree: Tree, effort: Effort) -> None:
        self._tree, self._effort, self._first_solve = tree, effort, tree.solves
        self._next_look, self._missing = 0.0, inf

    def is_spent(self) -> bool:
        tree, work = self._tree, self._effort.work
        if tree.best is not None and work >= self._next_look:
            if (missing := tree.cutoff - tree.bound) > _STILL_MISSING * self._missing:
                return True
            self._next_look, self._missing = work + _LOOK_WORK, missing
        return tree.solves > self._first_solve + _WHOLE_SOLVES


class Search:
    def __init__(self, forms: Forms, gap: float, progress: Callable[[float], None] | None) -> None:
        self._forms, self._gap, self._progress = forms, gap, progress
        self._effort, self._program = forms.effort, forms.whole
        self._whole = Whole(forms.whole, forms.branches, forms.new_backend, forms.effort)
        unbounded = np.full(len(forms.branches.weight), inf)
        box, report = Box(-unbounded, unbounded), self._report if progress else None
        self._last_repaired: Vertex | None = None
        self._tree = Tree(forms.branches, box, self._tolerance, report)

    def run(self) -> tuple[Vertex, float]:
        """The best solution, as the last solve of `forms.priced`, and the proven bound."""
        forms, tree = self._forms, self._tree
        structure, cut_maker = forms.splits()
        try:
            if structure is not None:
                with suppress(Unbounded):  # a block need not have a best schedule at any price
                    self._by_prices(structure)
            if cut_maker is not None and not tree.is_proven:
                with suppress(Infeasible):  # under a hard requirement a period may have no cut
                    self._by_periods(cut_maker)
            if not tree.is_proven:
                self._on_whole_model()
            if not tree.is_proven and self._can_hand_over():
                self._hand_over()
        except LimitReached:
            with self._effort.unlimited():
                self._fall_back()
            if tree.best is None:
                raise
        assert tree.best is not None
        with self._effort.unlimited():  # a solution in hand is always repaired and priced
            return self._repaired(self._forms.dispatched(tree.best.point.z)), tree.bound

    def gap(self, cost: float, bound: float) -> float:
        if cost == inf:
            return inf
        return max(cost - bound, 0.0) / max(abs(cost + self._program.constant_cost), 1e-9)

    def _tolerance(self, cost: float) -> float:
        # Cost that the inputs alone decide must not widen the gap.
        scale = min(abs(cost), abs(cost + self._program.constant_cost))
        return 0.9999 * self._gap * scale + 1e-6

    def _report(self, cost: float, bound: float) -> None:
        if self._progress:
            tree = self._tree
            cost = min(cost, tree.best.cost if tree.best else inf)
            self._progress(self.gap(cost, max(bound, tree.bound)))

    def _by_prices(self, structure: Structure) -> None:
        forms, tree, whole = self._forms, self._tree, self._program
        whole.watch(forms.dispatch.lazy_keys(binding=False))
        primal = partial(forms.new_backend, primal=True)
        blocks = Blocks(whole, structure, primal, self._effort)
        mixture = Mixture(whole, structure, blocks, primal, self._effort)

        def accuracy(share: float, cost: float) -> float:
            return max(share * self._tolerance(cost), _ACCURACY * abs(cost))

        branches, weight = forms.branches, np.zeros(forms.matrices.n_decisions)
        weight[branches.integers] = branches.weight[: len(branches.integers)] * branches.is_status
        for number, (share, count) in enumerate(_PRICE_ROUNDS, 1):
            for bound in mixture.improve(partial(accuracy, share)):
                tree.bound, tree.root = bound, self._whole.relaxed(mixture.point(), bound)
                self._report(inf, bound)
                if whole.n_lazy > (_PRICE_LAZY_ROWS if forms.cut_maker is None else 0):
                    return
            if tree.is_proven or tree.root is None:
                return
            root = self._whole.relaxed(mixture.point(), tree.bound)
            doubt = mixture.in_doubt(weight, count)[branches.integers]
            # Better prices are unlikely to prove a costlier schedule: go on to the wider dive.
            is_last = number == len(_PRICE_ROUNDS)
            hopeless = inf if is_last else tree.bound + (1 + share) * self._tolerance(tree.bound)
            free = doubt | ~branches.is_status
            Diver(tree, self._whole, root).search_near(root, free, 0, give_up_at=hopeless)
            forms.dispatch.watch(whole.lazy_keys(binding=False))
            if tree.is_proven:
                return
            mixture.refresh()

    def _by_periods(self, maker: CutMaker) -> None:
        forms, tree = self._forms, self._tree
        accuracy = max(_CUT_SHARE * self._gap, _ACCURACY)
        parts = (self._program, maker, forms.branches, tree.box, accuracy)
        master = open_master(*parts, forms.new_schedule_backend, self._effort)
        tree.search(master, lambda: False, 0)

    def _on_whole_model(self) -> None:
        forms, tree, effort = self._forms, self._tree, self._effort
        self._program.watch(forms.priced.lazy_keys(binding=False))
        if not forms.own_search:
            tree.root = self._whole.relaxed(self._program.optimum().x)
            tree.bound = tree.root.cost
            if not len(fractional(tree.root.values)):
                tree.offer(self._whole.evaluate(tree.root.x))
            return
        if self._whole.is_large:
            tree.root = self._whole.relaxed(self._program.optimum().x)
            tree.bound = max(tree.bound, tree.root.cost)
            if len(fractional(tree.root.values)):
                self._round_up(tree.root)
        if not tree.is_proven:
            polish = int(_POLISH_NODES * min(_POLISH_COLUMNS / forms.size, 1.0) ** 2)
            patience = _Patience(tree, effort)

            def is_time_to_hand_over() -> bool:
                return patience.is_spent() and self._can_hand_over()

            tree.search(self._whole, is_time_to_hand_over, polish, dive_first=self._whole.is_large)

    def _round_up(self, root: Relaxed) -> None:
        """Cheap beside a dive of a large model, and enough where the units in doubt are small."""
        with suppress(Infeasible):
            self._tree.offer(self._repair(self._forms.schedules.covering(root.x)))

    def _can_hand_over(self) -> bool:
        """Effort is checked between the solver's nodes, so its first one must be affordable."""
        work = self._program.bounds.work(_FIRST_NODE_ITERATIONS * len(self._program.rows))
        return self._tree.best is None or self._effort.work + work < self._effort.most_work

    def _hand_over(self) -> None:
        """The solver's own search, repeated while its solutions violate further lazy rows."""
        program, tree, whole, rows = self._program, self._tree, self._whole, -1
        limits = MipLimits(self._tolerance(tree.bound), progress=self._report)
        while tree.best is None or (not tree.is_proven and program.n_lazy > rows):
            start = tree.best and whole.evaluate(tree.best.point.z).x
            rows = program.n_lazy
            found = self._effort.solve_mip(program.backend, program.problem(), limits, start)
            if found.bound == inf:
                raise Infeasible
            tree.bound = max(tree.bound, found.bound)
            if found.x is not None:
                with self._effort.unlimited():
                    tree.offer(whole.evaluate(found.x))
        if not tree.is_proven:
            with self._effort.unlimited():
                self._fall_back()

    def _fall_back(self) -> None:
        """At a limit: schedules that need no search, and a bound that needs no solve."""
        tree, schedules, program = self._tree, self._forms.schedules, self._program
        if tree.root is not None:
            with suppress(Infeasible):
                tree.offer(self._forms.dispatched(schedules.covering(tree.root.x)))
        if tree.best is None:
            with suppress(Infeasible):
                tree.offer(self._forms.dispatched(schedules.standing()))
        if tree.bound == -inf:
            cost, most = program.cost, implied_upper_bounds(program)
            at_best = np.where(cost > 0, program.bounds.lower, most)
            tree.bound = float(cost[cost != 0] @ at_best[cost != 0])

    def _repaired(self, vertex: Vertex) -> Vertex:
        forms = self._forms
        is_optimal = self.gap(vertex.cost, self._tree.bound) <= _ACCURACY
        if is_optimal or not penalties_by_step(forms.priced, vertex).any():
            return vertex
        best = vertex if self._tree.best is self._last_repaired else self._repair(vertex.point.z)
        is_unchanged = best.cost >= vertex.cost - _ACCURACY * abs(vertex.cost)
        return (
            vertex
            if is_unchanged and forms.priced is forms.whole
            else forms.dispatched(best.point.z)
        )

    def _repair(self, x: np.ndarray) -> Vertex:
        forms = self._forms
        if forms.priced is forms.whole:
            forms.dispatch.restart(forms.whole.lazy_keys(binding=False))
            forms.dispatch.set_inputs(forms.whole.inputs)
        *_, self._last_repaired = Repair(forms.dispatch, forms.schedules).improvements(x)
        return self._last_repaired
