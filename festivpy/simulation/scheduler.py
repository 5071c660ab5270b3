"""Walk the timeline through one day, handing the state from run to run."""

from collections.abc import Callable

import numpy as np

from festivpy.cube.record import DayRecord
from festivpy.hooks import Hook, gathered
from festivpy.market.records import Plan, RunResult
from festivpy.simulation.controller import Controller, final
from festivpy.simulation.deployment import Deployment, can_deploy
from festivpy.simulation.fleet import Fleet
from festivpy.simulation.initial_state import open_state
from festivpy.simulation.stage_runner import StageRunner
from festivpy.simulation.state import State, first_state
from festivpy.simulation.trips import meet_trips
from festivpy.system.case import Case
from festivpy.system.clock import DAY
from festivpy.system.network import Network


def part_length_s(case: Case) -> int:
    """A day, unless the first stage binds for longer."""
    return max(DAY, case.timeline.stages[0].every_s)


class Scheduler:
    """Holds compiled models and nothing else: a day depends only on the state it is given."""

    def __init__(self, case: Case) -> None:
        self.case, network, self._fleet = case, Network(case.system), Fleet(case)
        self._runners = [StageRunner(case, network, self._fleet, s) for s in case.timeline.stages]
        self._named = {runner.stage.name: runner for runner in self._runners}
        self._controllers: list[Controller] = gathered(Hook.CONTROL, case)
        self._deployment = None
        if can_deploy(case):
            self._deployment = Deployment(case, network, self._fleet)
            self._named["/out-of-cycle"] = self._deployment.runner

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
                    run = opening or runner.run(state, now_s, conditions, before)
                    opening = None
                    plans[k] = runner.plan(state, now_s, conditions, run)
                    day.add(runner.stage.name, now_s, run.variables())
            run = opening or self._dispatch(state, now_s, list(plans.values()), day)
            opening = None
            for controller in self._controllers:
                controller.follow(state, now_s, run, day)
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
        run = runner.run(state, now_s, conditions, plans)
        if self._deployment and (tripped or self._deployment.falls_short(state, now_s, run)):
            changes, seconds = self._deployment.deploy(state, now_s, conditions, plans, run)
            day.events += changes
            if changes:
                first, run = run, runner.run(state, now_s, conditions, plans)
                run.seconds += first.seconds
                run.solver_seconds += first.solver_seconds
            run.seconds += seconds
            run.solver_seconds += seconds
        if self._deployment:
            self._deployment.hold(state, now_s, run)
        return run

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
            **dict(zip(("begin_s", "online_s", "stop_s", "off_s"), spells[:4], strict=True)),
        }
