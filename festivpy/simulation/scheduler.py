"""Walk the timeline through one day, handing the state from run to run."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from festivpy.inputs.case import Case
from festivpy.market.extension import Plan, Run
from festivpy.results.record import DayRecord, Event
from festivpy.simulation.deployment import Deployment, can_deploy
from festivpy.simulation.fleet import Fleet
from festivpy.simulation.handover import StageRunner
from festivpy.simulation.state import State, first_state
from festivpy.simulation.trips import trip
from festivpy.system.clock import DAY
from festivpy.system.network import Network
from festivpy.system.timeline import Stage
from festivpy.system.units import Phase


def part_length_s(case: Case) -> int:
    """A day, unless the first stage binds for longer."""
    return max(DAY, case.timeline.stages[0].every_s)


class Scheduler:
    """Holds compiled models and nothing else: a day depends only on the state it is given."""

    def __init__(self, case: Case) -> None:
        self.case, self._network, self._fleet = case, Network(case.system), Fleet(case)
        self._runners = [self._runner(stage) for stage in case.timeline.stages]
        self._named = {runner.stage.name: runner for runner in self._runners}
        self._deployment = None
        if can_deploy(case):
            self._deployment = Deployment(case, self._network, self._fleet)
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
        opening = self._open(state, start_s) if self._needs_opening(state) else None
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
                    day.add(runner.stage.name, now_s, run)
            run = opening or self._dispatch(state, now_s, list(plans.values()), day)
            opening = None
            day.add(last.stage.name, now_s, {n: run[n] for n in run if not n.startswith("plan_")})
            self._advance(state, run, last.stage.binding_steps - 1)
            tick()
        state.watched = {name: runner.market.binding_rows() for name, runner in self._named.items()}
        day.end_state = state.to_json()
        return day

    def _dispatch(self, state: State, now_s: int, plans: list[Plan], day: DayRecord) -> Run:
        """The last stage, which meets trips and may call on offline reserve."""
        runner = self._runners[-1]
        tripped = self._apply_outages(state, now_s, day)
        conditions = self.case.feeds[runner.stage.name].conditions(now_s)
        run = runner.run(state, now_s, conditions, plans)
        if self._deployment and (tripped or self._deployment.falls_short(run)):
            started, seconds = self._deployment.deploy(state, now_s, conditions, plans, run)
            spent = {name: run[name] + seconds for name in ("seconds", "solver_seconds")}
            for g in started:
                award_mw = float(run["reserve"][:, g, 0].max(initial=0.0))
                day.events.append(Event(now_s, "deployment", g, award_mw))
            if started:
                run = runner.run(state, now_s, conditions, plans)
                spent = {name: run[name] + earlier for name, earlier in spent.items()}
            run |= spent
        return run

    def _apply_outages(self, state: State, now_s: int, day: DayRecord) -> bool:
        """Trip the units whose outage began since the last run. True if output was lost."""
        stage, lost = self.case.timeline.last, False
        for outage in self.case.outages:
            if not now_s - stage.resolution_s < outage.start_s <= now_s:
                continue
            g = outage.unit
            # A planned outage trips only a unit that had no time to stop for it.
            if outage.planned and state.record.begun(g, now_s)[-1].off_s <= now_s:
                continue
            if any(known.unit == g and known.end_s >= outage.end_s for known in state.record.trips):
                continue
            lost_mw = trip(state, outage, self._fleet.units[g], now_s, stage.resolution_s)
            day.events.append(Event(now_s, "trip", g, lost_mw))
            lost |= lost_mw > 0
        return lost

    def _needs_opening(self, state: State) -> bool:
        trapezoid = any(stage.balance == "trapezoid" for stage in self.case.timeline.stages)
        return bool(np.isnan(state.power_mw[self._fleet.is_thermal | trapezoid]).any())

    def _open(self, state: State, start_s: int) -> Run | None:
        """Find what the data leaves open of the first state.

        The first run chooses the status, so that what it finds also serves the hours that follow;
        a dispatch of the first interval then sets the output. Returns that first run, if it stands.
        """
        first, last = self._runners[0], self._runners[-1]
        feeds, stands = self.case.feeds, first.stage.balance == "step"
        conditions = feeds[first.stage.name].conditions(start_s)
        opening = dispatch = self._stepwise(first).run(state, start_s, conditions, [])
        online = state.record.latest(range(len(state.phase)), start_s)[2] >= start_s
        state.phase = np.where(state.undecided & online, np.int8(Phase.ONLINE), state.phase)
        state.power_mw = np.where(state.undecided & ~online, 0.0, state.power_mw)
        state.undecided = np.zeros_like(state.undecided)
        if last is not first:
            plans = [first.plan(state, start_s, conditions, dict(opening))]
            conditions = feeds[last.stage.name].conditions(start_s)
            dispatch = self._stepwise(last).run(state.copy(), start_s, conditions, plans)
        found_mw = np.maximum(dispatch["power"][:, 0], self._fleet.p_min_mw)
        found_mw = np.where(self._fleet.is_thermal, found_mw, dispatch["power"][:, 0])
        state.power_mw = np.where(np.isnan(state.power_mw), found_mw, state.power_mw)
        return opening if stands else None

    def _stepwise(self, runner: StageRunner) -> StageRunner:
        """A trapezoid needs the very output that is still to be found."""
        if runner.stage.balance == "step":
            return runner
        return self._runner(replace(runner.stage, balance="step"))

    def _runner(self, stage: Stage) -> StageRunner:
        return StageRunner(self.case, self._network, self._fleet, stage)

    def _advance(self, state: State, run: Run, step: int) -> None:
        state.phase, state.power_mw = run["phase"][:, step], run["power"][:, step]
        state.energy_mwh = run["energy"][:, step].clip(0.0, self._fleet.energy_mwh)

    def _initial(self, state: State, start_s: int, found: bool) -> dict[str, np.ndarray]:
        spells = state.record.latest(range(len(state.phase)), start_s)
        return {
            "power": state.power_mw,
            "phase": state.phase,
            "energy": state.energy_mwh,
            "found": np.array(found),
            **dict(zip(("begin_s", "online_s", "stop_s", "off_s"), spells[:4], strict=True)),
        }
