"""Walk the timeline through one day, handing the state from run to run."""

from collections.abc import Callable
from functools import partial

import numpy as np

from festivpy.cube.record import DayRecord
from festivpy.hooks import Hook, gathered
from festivpy.market.records import Plan, RunResult
from festivpy.simulation.controller import Controller, final
from festivpy.simulation.deferred_stops import DeferredStops
from festivpy.simulation.deployment import Deployment, can_deploy
from festivpy.simulation.fleet import Fleet
from festivpy.simulation.initial_state import open_state
from festivpy.simulation.look_ahead import LookAhead, follows_a_look_ahead, look_ahead_horizon_s
from festivpy.simulation.return_to_service import ReturnToService
from festivpy.simulation.stage_runner import StageRunner
from festivpy.simulation.state import State, first_state
from festivpy.simulation.trips import meet_trips
from festivpy.system.case import Case
from festivpy.system.clock import DAY
from festivpy.system.conditions import Conditions
from festivpy.system.network import Network


def part_length_s(case: Case) -> int:
    """A day, unless the first stage binds for longer."""
    return max(DAY, case.timeline.stages[0].every_s)


class Scheduler:
    """Holds compiled models and nothing else: a day depends only on the state it is given."""

    def __init__(self, case: Case, searching: Callable[[str, float], None] | None = None) -> None:
        """`searching` is told the stage and the gap so far, many times in a commitment search."""
        self.case, network, self._fleet = case, Network(case.system), Fleet(case)
        self._runners = [StageRunner(case, network, self._fleet, s) for s in case.timeline.stages]
        self._named = {runner.stage.name: runner for runner in self._runners}
        self._controllers: list[Controller] = gathered(Hook.CONTROL, case)
        self._look_aheads: dict[int, LookAhead] = {}
        for k, stage in enumerate(case.timeline.stages):
            if horizon_s := look_ahead_horizon_s(case, self._fleet, k):
                self._look_aheads[k] = LookAhead(case, network, self._fleet, stage, horizon_s)
                self._named[f"/look-ahead/{stage.name}"] = self._look_aheads[k].runner
        self._latest_look_ahead: dict[int, Plan] = {}
        self._deployment = self._stops = self._returns = None
        if len(self._runners) > 1:
            self._returns = ReturnToService(case, network, self._fleet)
            self._named["/return-to-service"] = self._returns.runner
            if case.deploys != "none" and case.timeline.last.binding_steps == 1:
                self._stops = DeferredStops(case, self._fleet)
        if can_deploy(case):
            self._deployment = Deployment(case, network, self._fleet)
            self._named["/out-of-cycle"] = self._deployment.runner
        for runner in self._named.values():
            runner.market.progress = partial(searching, runner.stage.name) if searching else None

    def simulate_day(
        self, start_s: int, state_json: str | None, tick: Callable[[], object] = lambda: None
    ) -> DayRecord:
        """From the end state of the day before, or from scratch. Each dispatch ticks."""
        case, length_s = self.case, part_length_s(self.case)
        state = State.from_json(state_json) if state_json else first_state(case, start_s)
        for name, runner in self._named.items():
            runner.market.restart(state.watched.get(name, {}))
        found = bool(np.isnan(state.power_mw[self._fleet.is_thermal]).any())
        opening = open_state(self._runners, state, start_s)
        state.power_mw = np.nan_to_num(state.power_mw)
        day = DayRecord(start_s, length_s // DAY, self._initial(state, start_s, found))
        *earlier, last = self._runners
        plans: dict[int, Plan] = {}
        for now_s in range(start_s, start_s + length_s, last.stage.every_s):
            for k, runner in enumerate(earlier):
                if (now_s - start_s) % runner.stage.every_s == 0:
                    conditions = case.feeds[runner.stage.name].conditions(now_s)
                    before = [plans[i] for i in range(k)]
                    look_ahead = self._look_ahead(k, state, now_s, conditions, before)
                    run = opening or runner.run(state, now_s, conditions, before, look_ahead)
                    self._book_time(run)
                    opening = None
                    plans[k] = runner.plan(state, now_s, conditions, run)
                    day.add(runner.stage.name, now_s, run.variables())
            run = opening or self._dispatch(state, now_s, list(plans.values()), day)
            opening = None
            for controller in self._controllers:
                controller.follow(state, now_s, run, day)
            self._book_time(run)
            day.add(last.stage.name, now_s, run.variables())
            self._advance(state, run, last.stage.binding_steps - 1)
            tick()
        state.watched = {name: runner.market.binding_rows() for name, runner in self._named.items()}
        day.end_state = state.to_json()
        return day

    def _dispatch(self, state: State, now_s: int, plans: list[Plan], day: DayRecord) -> RunResult:
        """The last stage, which meets trips and may call on offline reserve."""
        runner = self._runners[-1]
        trips = meet_trips(self.case, state, now_s)
        day.events += trips
        tripped = any(event.mw > 0 for event in trips)
        conditions = self.case.feeds[runner.stage.name].conditions(now_s)
        if self._returns:
            self._returns.review(state, now_s, conditions, plans)
        look_ahead = self._look_ahead(len(plans), state, now_s, conditions, plans)

        def dispatch(of: State) -> RunResult:
            return runner.run(of, now_s, conditions, plans, look_ahead)

        run = dispatch(state)
        if self._stops:
            run, deferred = self._stops.defer(state, now_s, run, dispatch)
            day.events += deferred
        if self._deployment and (tripped or self._deployment.falls_short(run)):
            started = self._deployment.deploy(state, now_s, conditions, plans, run)
            day.events += started
            run = dispatch(state) if started else run
        return run

    def _look_ahead(
        self, k: int, state: State, now_s: int, conditions: Conditions, plans: list[Plan]
    ) -> Plan | None:
        """The plan that stage `k` looks to. Its own is made anew in each first-stage interval."""
        if k not in self._look_aheads:
            return plans[-1] if follows_a_look_ahead(self.case, k) else None
        latest, first = self._latest_look_ahead.get(k), plans[0]
        if not latest or now_s == first.start_s or now_s >= latest.start_s + first.step_s:
            latest = self._look_aheads[k].plan(state, now_s, conditions, plans)
            self._latest_look_ahead[k] = latest
        return latest

    def _book_time(self, run: RunResult) -> None:
        """A run bears the time of every solve that led to it."""
        runners = self._named.values()
        run.seconds = max(sum(runner.seconds for runner in runners), run.seconds)
        run.solver_seconds = max(sum(r.solver_seconds for r in runners), run.solver_seconds)
        for runner in runners:
            runner.seconds = runner.solver_seconds = 0.0

    def _advance(self, state: State, run: RunResult, step: int) -> None:
        state.phase, state.power_mw = run.phase[:, step], final(run, "power", step)
        state.energy_mwh = final(run, "energy", step).clip(0.0, self._fleet.energy_mwh)

    def _initial(self, state: State, start_s: int, found: bool) -> dict[str, np.ndarray]:
        spells = state.record.latest(range(len(state.phase)), start_s)
        return {
            "power": state.power_mw,
            "phase": state.phase,
            "energy": state.energy_mwh,
            "found": np.array(found),
            **dict(zip(("begin_s", "online_s", "stop_s", "off_s"), spells, strict=True)),
        }
