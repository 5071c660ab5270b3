"""Remove the penalties that one unit's change of schedule would save.

A solution within the gap may still leave a megawatt of reserve short while a cheap unit stands
idle. Its cost hardly shows that, but its prices do. So, around the steps with a penalty, each group
gets a candidate schedule that is on there (and then one that is off there), and the best is taken
for as long as one lowers the cost.

Few candidates need a solve of their own. With the discrete columns given, the cost is convex in
them, so the slopes at any point that was solved bound every candidate's cost from below.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from scipy import sparse

from festivpy.solve.backend.interface import Infeasible, Unsolved
from festivpy.solve.program.program import Program, Vertex
from festivpy.solve.search.benders.cuts import row_periods
from festivpy.solve.search.schedules import Schedules

_USED = 1e-6  # less of a slack than this is the solver's tolerance
_LEAST_SAVING = 1e-8  # of the cost; less is rounding
# Shares of the way to all candidates at once, at which slopes are taken first. The nearest sees the
# penalty prices, and so who could help. The others see normal prices, and so what helping costs.
_PROBES = (1e-5, 0.03)
_TRIES = 6  # candidates solved for one span and direction; the bounds rank them well
_MOST_SOLVES = 120  # a real shortage is in many steps, and no single change removes it


def penalties_by_step(program: Program, vertex: Vertex) -> np.ndarray:
    """What the priced slacks and the lazy rows' slacks cost."""
    matrices, z = program.matrices, vertex.point.z
    used = matrices.penalised[z[matrices.penalised] > _USED]
    steps, cost = matrices.step[used], program.model_cost[used] * z[used]
    excess = vertex.x[len(program.columns) :].reshape(-1, 2).sum(axis=1)
    if len(passed := np.flatnonzero(excess > _USED)):
        rows = sparse.csr_array(program.lazy_rows[passed][:, : matrices.n_decisions])
        steps = np.r_[steps, row_periods(rows, matrices.period)]
        cost = np.r_[cost, (program.lazy_penalty * excess)[passed]]
    return np.bincount(steps[steps >= 0], cost[steps >= 0], matrices.step.max(initial=0) + 1)


class Repair:
    """`dispatch` is the model with its discrete columns given."""

    def __init__(self, dispatch: Program, schedules: Schedules) -> None:
        self._dispatch, self._schedules = dispatch, schedules
        self._step = dispatch.matrices.step[schedules.columns]
        _, self._group = np.unique(dispatch.matrices.group[schedules.columns], return_inverse=True)
        self._solves = 0

    def improvements(self, x: np.ndarray) -> Iterator[Vertex]:
        """The dispatch of the decisions `x`, and then ever cheaper solutions."""
        best, tried = self._solve(x[self._schedules.columns]), set()
        yield best
        penalties = penalties_by_step(self._dispatch, best)
        while self._solves < _MOST_SOLVES:
            move = next((move for move in _moves(penalties) if move not in tried), None)
            if move is None:
                return
            if better := self._best_change(best, *move):
                best, penalties = better, penalties_by_step(self._dispatch, better)
                yield best
            else:
                tried.add(move)

    def _best_change(self, best: Vertex, first: int, last: int, on: bool) -> Vertex | None:
        x = best.point.z[self._schedules.columns]
        change = self._candidates(x, (first <= self._step) & (self._step <= last), on)
        floor = np.where(np.bincount(self._group, abs(change)) > _USED, -np.inf, np.inf)
        to_beat, found = best.cost - _LEAST_SAVING * abs(best.cost) - _USED, None

        def solved(at: np.ndarray) -> Vertex:
            vertex, slopes = self._solve(at), self._dispatch.slopes()
            at_x = vertex.cost + slopes @ (x - at)
            np.maximum(floor, at_x + np.bincount(self._group, slopes * change), out=floor)
            return vertex

        for share in _PROBES:
            if floor.min() < to_beat:
                # A probe only ranks the candidates, and its tiny bounds can defeat the solver.
                with suppress(Infeasible, Unsolved):
                    solved(x + share * change * (floor < to_beat)[self._group])
        for _ in range(_TRIES):
            if floor[group := floor.argmin()] >= to_beat:
                break
            floor[group], candidate = np.inf, x + change * (self._group == group)
            if self._schedules.is_allowed(candidate):
                with suppress(Infeasible):
                    if (vertex := solved(candidate)).cost < to_beat:
                        to_beat, found = vertex.cost, vertex
        return found

    def _candidates(self, x: np.ndarray, in_span: np.ndarray, on: bool) -> np.ndarray:
        """Every group's least change that has it on, or off, in as much of the span as it can."""
        schedules, bounds = self._schedules, self._schedules.bounds
        status, cost = schedules.is_status, self._dispatch.model_cost[schedules.columns]
        other = status & ((x > 0.5) != on) & (bounds.lower < bounds.upper)
        free = np.isin(self._group, self._group[other & in_span])
        if not free.any():
            return np.zeros(len(x))
        held = np.flatnonzero(~free | (status & ~other))
        upkeep = abs(cost) + 1.0
        reward = 2 * np.bincount(self._group, upkeep)[self._group]  # outweighs all else
        cost = np.where(status, (upkeep - reward * in_span) * (1 if on else -1), cost)
        self._solves += 1
        with suppress(Infeasible):
            change = schedules.cheapest(cost, bounds.within(held, x[held])) - x
            return np.where(abs(change) > _USED, change, 0.0)
        return np.zeros(len(x))

    def _solve(self, x: np.ndarray) -> Vertex:
        self._solves += 1
        near = x.round()
        self._dispatch.set_given(np.where(abs(x - near) < _USED / 10, near, x))
        return self._dispatch.optimum()


def _moves(penalties: np.ndarray) -> Iterator[tuple[int, int, bool]]:
    """(first step, last step, on): runs of steps with a penalty, then those steps one by one.

    The smallest come first: a sliver is the likeliest to be a flaw of the search.
    """
    steps = np.flatnonzero(penalties > 0)
    runs = np.split(steps, np.flatnonzero(np.diff(steps) > 1) + 1) if len(steps) else []
    spans = [(run[0], run[-1]) for run in sorted(runs, key=lambda run: penalties[run].sum())]
    singles = [(step, step) for step in steps[np.argsort(penalties[steps], kind="stable")]]
    for these in (spans, singles):
        yield from ((first, last, on) for on in (True, False) for first, last in these)
