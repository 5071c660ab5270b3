"""Clear a run on estimated flows, and again where the estimate proves poor."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from festivpy.cube.variables import parts_of
from festivpy.designs.losses.blocks.linear import LossModel, LossRows, Slopes, add_bus_supply
from festivpy.designs.losses.blocks.merit_order import merit_order_flows
from festivpy.designs.losses.data import Losses
from festivpy.market.extension import Extension
from festivpy.market.model import COST_PARTS, StageModel
from festivpy.market.records import Plan, RunResult
from festivpy.solve import Inputs, LazyFamily, Matrices, Solution, Solver
from festivpy.system.clock import HOUR, MINUTE
from festivpy.system.conditions import Conditions
from festivpy.system.network import Network
from festivpy.system.timeline import Stage

_TOLERANCE = 0.01  # of the losses of a run's own flows, in each binding step
# A tangent understates losses, most of all for the commitment that it makes look cheapest. So units
# are committed for this much more, as a share of the peak losses, and dispatched without it.
_MARGIN, _FIRST_MARGIN = 0.1, 0.25
_MOST_ROUNDS = 5
_EXACT, _RENEW = 1e-7, 0.005  # values of `LossModel.distance`
_CONVERGES = 10  # the factor by which a round must shrink that distance
_TREND_S = 25 * MINUTE
_PENALTIES = [COST_PARTS.index(p) for p in ("load_shed", "reserve_shortage", "other_penalties")]

Solve = Callable[[Inputs], Solution]
Again = Callable[[np.ndarray], Solution]  # given the flows that set the amount of losses


class MarginalLosses(Extension):
    def __init__(self, losses: Losses, network: Network, stage: Stage) -> None:
        self._model, self._stage = LossModel(losses, network), stage
        self.restart()

    def add_block(self, m: StageModel) -> None:
        slots = m.over_steps(self._model.islands.tolist())
        shape = (m.network.n_islands, len(m.steps))
        m.decision("loss_change", slots, shape, bounds=(None, None))
        m.output("loss_change_mw", dict(m.loss_change.items()), shape)
        add_bus_supply(m)
        for slot in slots:
            m.balance[slot].set_value(m.balance[slot].body - m.loss_change[slot] == 0)
        # Above any price of energy, so that no run buys its way out of the losses.
        penalties = m.case.penalties
        highest = max(penalties.load_shed, penalties.surplus, penalties.line_overload)
        self._system = m.system
        self._is_kept = m.stage in m.case.timeline.stages  # other runs only choose units to start
        self._steps, self._penalty = len(m.steps), 10 * highest * m.step_hours

    def lazy_families(self, matrices: Matrices) -> Sequence[LazyFamily]:
        self._commits = bool(matrices.integer.any())
        return [LossRows(self._model, matrices, self._steps, self._penalty)]

    def restart(self) -> None:
        self._slopes: Slopes | None = None
        self._expected_mw: np.ndarray | None = None  # (line, step) flows of the next run
        self._trend_mw: np.ndarray | None = None  # the same, smoothed over the last runs
        self._pause = self._next_pause = 0

    def inputs(
        self, start_s: int, conditions: Conditions, plans: Sequence[Plan]
    ) -> Mapping[str, np.ndarray]:
        """A frequent run expects the flows of the one before; others, those of the latest plan."""
        if self._stage.every_s > HOUR or not self._is_kept or self._expected_mw is None:
            self._slopes = self._expected_mw = self._trend_mw = None
            if plans:
                times_s = start_s + self._stage.resolution_s * np.arange(self._steps)
                self._expected_mw = plans[-1].at(plans[-1].run.flow, times_s)
        return {}

    def solve(self, solver: Solver, inputs: Inputs, solve: Solve) -> Solution:
        model, level_mw, margin = self._model, self._expected_mw, _MARGIN * self._commits
        if level_mw is None:
            level_mw = merit_order_flows(self._system, model, inputs)
            margin = _FIRST_MARGIN * self._commits
        self._renew_slopes(level_mw)
        solved = [solve({**inputs, **self._inputs(inputs, level_mw, margin)})]
        if not self._is_kept:
            return solved[0]

        def again(level_mw: np.ndarray) -> Solution:
            """With the commitment that the run has made."""
            changed = self._inputs(inputs, level_mw)
            if self._commits:
                solved.append(solver.redispatch(solved[0], changed))
            else:
                solved.append(solve({**inputs, **changed}))
            return solved[-1]

        solution = self._correct_amount(solved[0], again)
        solution = self._correct_amount(self._correct_slopes(solution, again), again)
        seconds = sum(each.solver_seconds for each in solved)
        if self._commits and (self._pays_penalty(solution) > self._pays_penalty(solved[0])).any():
            # The commitment is too small for the corrected losses, so it is made once more.
            level_mw = model.flow_mw(solution.point)
            solved[:] = [solve({**inputs, **self._inputs(inputs, level_mw, margin)})]
            solution = self._correct_amount(solved[0], again)
            seconds += sum(each.solver_seconds for each in solved)
        ahead = np.minimum(np.arange(self._steps) + self._stage.binding_steps, self._steps - 1)
        self._expected_mw = model.flow_mw(solution.point)[:, ahead]
        return replace(solution, solver_seconds=seconds)

    def _pays_penalty(self, solution: Solution) -> np.ndarray:
        """By binding step."""
        return solution.point["cost"][_PENALTIES, : self._stage.binding_steps].sum(axis=0) > 0.01

    def _inputs(self, lossless: Inputs, level_mw: np.ndarray, margin: float = 0.0) -> Inputs:
        assert self._slopes is not None
        return self._model.inputs(lossless, self._slopes, level_mw, margin)

    def _renew_slopes(self, expected_mw: np.ndarray) -> None:
        """Slopes follow the smoothed flows. Renewing them is slow, so small moves are ignored."""
        trend_mw = expected_mw if self._trend_mw is None else self._trend_mw
        weight = min(self._stage.every_s / _TREND_S, 0.5)
        self._trend_mw = trend_mw = trend_mw + weight * (expected_mw - trend_mw)
        if self._slopes is None or self._model.distance(self._slopes, trend_mw) > _RENEW:
            self._slopes = self._model.slopes(trend_mw)

    def _correct_slopes(self, solution: Solution, again: Again) -> Solution:
        """Solve with the slopes of the last solution's flows, for as long as that converges.

        It fails where units with close offers swap places, because each one's output raises its own
        loss factor. The slopes are then set half-way, and each failure lengthens the pause, in
        runs, before the next attempt.
        """
        model, before, self._pause = self._model, np.inf, self._pause - 1
        while self._pause < 0:
            assert self._slopes is not None
            flow_mw = model.flow_mw(solution.point)
            distance = model.distance(self._slopes, flow_mw)
            if distance < _EXACT and model.error(solution.point).max() < _TOLERANCE / 100:
                break
            if distance >= before / _CONVERGES:
                self._pause = self._next_pause = 4 * self._next_pause + 4
                flow_mw = (flow_mw + self._slopes.flow_mw) / 2
            self._slopes, self._trend_mw, before = model.slopes(flow_mw), flow_mw, distance
            solution = again(flow_mw)
        return solution

    def _correct_amount(self, solution: Solution, again: Again) -> Solution:
        for _ in range(_MOST_ROUNDS):
            if self._model.error(solution.point)[: self._stage.binding_steps].max() <= _TOLERANCE:
                break
            solution = again(self._model.flow_mw(solution.point))
        return solution

    def read(self, solution: Solution, run: RunResult) -> None:
        inputs, network = solution.point.inputs, self._model.network
        change_mw = solution.point["loss_change"][network.island] * network.reference_share[:, None]
        taken_mw = inputs["loss_load_mw"] + change_mw
        lmp_loss = -run.lmp_energy * inputs["loss_factor"]
        run.lmp = run.lmp + lmp_loss
        run.extra |= {
            "losses": taken_mw.sum(axis=0),
            "loss_load": taken_mw,
            "lmp_loss": lmp_loss,
            "loss_factor_flow": inputs["loss_factor_flow_mw"],
        }

    def settle(self, solution: Solution, run: RunResult) -> None:
        """Where a cap has lowered the energy part, the loss part follows it."""
        lmp_loss = -run.lmp_energy * solution.point.inputs["loss_factor"]
        freed, run.extra["lmp_loss"] = run.extra["lmp_loss"] - lmp_loss, lmp_loss
        run.lmp_congestion = run.lmp_congestion + freed
        for name in run.extra.keys() & parts_of("congestion_remainder"):
            run.extra[name] = run.extra[name] + freed
