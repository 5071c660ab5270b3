"""A coarse commitment over the next hours, which gives a short run a view past its horizon."""

from collections.abc import Sequence
from dataclasses import replace

from festivpy.market.records import Plan
from festivpy.simulation.extended_forecast import extended_forecast
from festivpy.simulation.fleet import Fleet
from festivpy.simulation.stage_runner import StageRunner
from festivpy.simulation.state import State
from festivpy.system.case import Case
from festivpy.system.clock import HOUR, round_up
from festivpy.system.conditions import Conditions
from festivpy.system.network import Network
from festivpy.system.reserves import ShortageStep
from festivpy.system.timeline import Stage

_LEAST_S = 4 * HOUR  # time for a quick unit's start or stop to pay
_MOST_S = 8 * HOUR  # further ahead, the present forecast error says little


class LookAhead:
    """Commits what the stage commits, in the first stage's steps, on a copy of the state."""

    def __init__(
        self, case: Case, network: Network, fleet: Fleet, stage: Stage, horizon_s: int
    ) -> None:
        self._own_step_s, step_s = stage.resolution_s, case.timeline.stages[0].resolution_s
        coarse = replace(
            stage,
            every_s=step_s,
            resolution_s=step_s,
            horizon_s=round_up(horizon_s, step_s),
            balance="step",
            pricing="lmp",
        )
        self.runner = StageRunner(_with_no_hard_requirement(case), network, fleet, coarse)

    def plan(self, state: State, now_s: int, own: Conditions, plans: Sequence[Plan]) -> Plan:
        runner, trial = self.runner, state.copy()
        conditions = extended_forecast(
            own, self._own_step_s, plans[0], now_s, runner.stage.steps, runner.fleet.p_max_mw
        )
        return runner.plan(trial, now_s, conditions, runner.run(trial, now_s, conditions, plans))


def _with_no_hard_requirement(case: Case) -> Case:
    """A guess at the next hours must not stop the simulation, so a shortage gets a price."""
    curve = (ShortageStep(2 * case.penalties.load_shed),)
    priced = tuple(replace(need, curve=need.curve or curve) for need in case.reserves.requirements)
    return replace(case, reserves=replace(case.reserves, requirements=priced))


def look_ahead_horizon_s(case: Case, fleet: Fleet, position: int) -> int | None:
    """How far this stage must see to judge a stop, or None if it needs no look-ahead of its own."""
    stage = case.timeline.stages[position]
    units = [g for g, unit in enumerate(fleet.units) if stage.may_commit(unit)]
    if not position or not units or follows_a_look_ahead(case, position):
        return None
    cycle_s = (fleet.descent_s + fleet.turnaround_s)[units].max()
    horizon_s = int(min(max(stage.every_s + cycle_s, _LEAST_S), _MOST_S))
    return horizon_s if horizon_s > stage.horizon_s else None


def follows_a_look_ahead(case: Case, position: int) -> bool:
    """The stage before runs as often as a look-ahead would, on these units and hours ahead."""
    if position < 2:
        return False
    first, (before, stage) = case.timeline.stages[0], case.timeline.stages[position - 1 :][:2]
    return (
        before.every_s <= first.resolution_s
        and before.horizon_s >= max(_LEAST_S, stage.horizon_s + before.every_s)
        and (before.commits_s or 0) >= (stage.commits_s or 0)
        and None not in (before.commits_s, stage.commits_s)
    )
