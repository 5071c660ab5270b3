"""A repaired unit that its plan no longer holds comes back, if that pays."""

from collections.abc import Sequence
from dataclasses import replace

from festivpy.market.records import Plan
from festivpy.simulation.commitments import Spell
from festivpy.simulation.fleet import Fleet
from festivpy.simulation.look_ahead import LookAhead
from festivpy.simulation.state import State
from festivpy.system.case import Case
from festivpy.system.clock import HOUR, round_up
from festivpy.system.conditions import Conditions
from festivpy.system.network import Network

_HORIZON_S = 16 * HOUR  # a slow unit's start and a run long enough to pay for it
_FURTHER_RUNS_S = (0, 4 * HOUR, 8 * HOUR)  # the lengths tried, past its minimum run


class ReturnToService:
    """For the units that only the first stage commits: later stages see to their own."""

    def __init__(self, case: Case, network: Network, fleet: Fleet) -> None:
        self._case, self._fleet = case, fleet
        later = case.timeline.stages[1:]
        commits_s = max((s.commits_s for s in later if s.commits_s is not None), default=None)
        stage = replace(case.timeline.last, commits_s=commits_s)
        self._trips = [
            outage
            for outage in case.outages
            if not outage.planned and not stage.may_commit(fleet.units[outage.unit])
        ]
        self._look_ahead = LookAhead(case, network, fleet, stage, _HORIZON_S)
        self.runner = self._look_ahead.runner

    def review(
        self, state: State, now_s: int, conditions: Conditions, plans: Sequence[Plan]
    ) -> None:
        """Decide on each unit as it becomes free to start, unless the first stage already has."""
        step_s = self._case.timeline.last.resolution_s
        for trip in self._trips:
            if not plans[0].start_s <= trip.start_s < trip.end_s <= now_s:
                continue
            g, unit = trip.unit, self._fleet.units[trip.unit]
            last = state.record.begun(g, now_s + step_s)[-1]
            free_s = max(trip.end_s, last.off_s + max(unit.min_down_s, step_s))
            out = any(o.unit == g and o.end_s > now_s for o in state.record.trips)
            wanted = plans[0].at(plans[0].online, now_s + unit.start_time_s)[g]
            missed_start = wanted and last.off_s <= now_s
            if (last.tripped or missed_start) and not out and now_s - step_s < free_s <= now_s:
                self._decide(state, g, now_s, conditions, plans)

    def _decide(
        self, state: State, g: int, now_s: int, conditions: Conditions, plans: Sequence[Plan]
    ) -> None:
        unit, stages = self._fleet.units[g], self._case.timeline.stages
        online_s = round_up(now_s + unit.start_time_s, stages[-1].resolution_s)
        spell = Spell(online_s - unit.start_time_s, online_s, by=len(stages))
        choices = [state]
        for further_s in _FURTHER_RUNS_S:
            stop_s = round_up(online_s + max(unit.min_up_s, 1) + further_s, stages[0].resolution_s)
            if self._fleet.clear_of_work(g, now_s, stop_s):
                choices.append(state.copy())
                choices[-1].record.insert(g, unit, spell, stop_s)

        def cost(choice: State) -> float:
            run = self._look_ahead.plan(choice, now_s, conditions, plans).run
            return run.objective + run.fixed_cost[g].sum()  # the run only follows this unit

        state.record = min(choices, key=cost).record
