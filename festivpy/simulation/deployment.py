"""The out-of-cycle commitment that starts offline reserve after a trip or a shortfall."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from festivpy.cube.record import Event
from festivpy.market.records import CommitmentLimits, Plan, RunResult
from festivpy.simulation.commitments import Commitments, Spell
from festivpy.simulation.fleet import Fleet
from festivpy.simulation.stage_runner import StageRunner
from festivpy.simulation.state import State
from festivpy.system.case import Case
from festivpy.system.clock import MINUTE
from festivpy.system.conditions import Conditions
from festivpy.system.network import Network
from festivpy.system.units import Phase

_RESPONSE_S = 30 * MINUTE  # where no offline product says how quick a unit must be
_SERVICE_S = 30 * MINUTE  # how long past the response time the shortfall is taken to last
_SHORTFALL_MW = 1e-3
_CONGESTED = 0.01  # $/MWh


def can_deploy(case: Case) -> bool:
    """A last stage that commits units needs no help."""
    if case.deploys == "none" or case.timeline.last.commits_s is not None:
        return False
    return case.deploys == "any" or any(p.providers != "online" for p in case.reserves.products)


class Deployment:
    def __init__(self, case: Case, network: Network, fleet: Fleet) -> None:
        self._case, self._fleet = case, fleet
        last, products = case.timeline.last, case.reserves.products
        held = [p for p in products if not p.released]
        response_s = max(
            (p.response_s for p in held if p.providers != "online"), default=_RESPONSE_S
        )
        steps = -(-(response_s + _SERVICE_S) // last.resolution_s)
        stage = replace(last, horizon_s=steps * last.resolution_s, commits_s=response_s)
        self.runner = StageRunner(case, network, fleet, stage)
        self._quick = np.array([stage.may_commit(unit) for unit in fleet.units])
        timely = [s for s in case.timeline.stages if s.every_s <= stage.horizon_s]
        self._reviewed = [any(s.may_commit(unit) for s in timely) for unit in fleet.units]
        self._is_spinning = np.array(
            [p.direction == "up" and p.providers != "offline" for p in products], dtype=bool
        )
        released = {p.name for p in products if p.providers == "offline"}
        self._held = np.array([r.product not in released for r in case.reserves.requirements])

    def falls_short(self, state: State, now_s: int, dispatch: RunResult) -> bool:
        """Load or online reserve is short, and a stop looms or the starts under way will not do."""
        short_mw = self._short_mw(dispatch)
        if short_mw < _SHORTFALL_MW:
            return False
        starting = self._quick & (dispatch.phase[:, 0] == Phase.STARTING)
        looming = self._due_stops_s(state, now_s, self._case.timeline.last.horizon_s)
        return bool(looming) or short_mw > self._fleet.p_max_mw[starting].sum()

    def deploy(
        self,
        state: State,
        now_s: int,
        conditions: Conditions,
        plans: Sequence[Plan],
        dispatch: RunResult,
    ) -> tuple[list[Event], float]:
        """Start units and put off stops, where that pays. Also returns the solver's seconds."""
        stage, award_mw = self.runner.stage, dispatch.reserve[:, :, 0].max(axis=0, initial=0.0)
        candidates = self._quick & (dispatch.phase[:, 0] == Phase.OFF)
        candidates &= state.phase != Phase.ONLINE
        if self._case.deploys == "awarded":
            candidates &= award_mw > _SHORTFALL_MW
        stops_s = self._due_stops_s(state, now_s, stage.horizon_s)
        if not candidates.any() and not stops_s:
            return [], 0.0

        def now_or_never(limits: CommitmentLimits) -> None:
            allowed, step_s = limits.may_start, stage.resolution_s
            soonest = -(-self._fleet.start_time_s // step_s) * (self._fleet.start_time_s >= step_s)
            allowed &= candidates[:, None] & (np.arange(allowed.shape[1]) == soonest[:, None])
            due = ~limits.may_be_on
            due[list(stops_s), [(stop_s - now_s) // step_s for stop_s in stops_s.values()]] = True
            limits.may_stop &= due
            limits.must_be_on[:] = limits.needed_next[:] = False

        trial, events = state.copy(), []
        run = self.runner.run(trial, now_s, self._persisted(conditions), plans, now_or_never)
        for g in np.flatnonzero(candidates).tolist():
            if (spell := trial.record.spells[g][-1]).begin_s >= now_s:
                self._insert(state, g, spell, now_s)
                events.append(Event(now_s, "deployment", g, float(award_mw[g])))
        for g, stop_s in stops_s.items():
            if trial.record.spells[g][-1].stop_s > stop_s and self._put_off(state.record, g, now_s):
                events.append(Event(now_s, "deferred_stop", g, float(self._fleet.p_max_mw[g])))
        return events, run.solver_seconds

    def hold(self, state: State, now_s: int, dispatch: RunResult) -> None:
        """Put off the stop of each deployed unit that this dispatch could not do without."""
        fleet, record, phase = self._fleet, state.record, dispatch.phase[:, 0]
        held = [g for g in record.deployed if phase[g] == Phase.ONLINE and not self._reviewed[g]]
        if not held:
            return
        power_mw, available_mw = dispatch.power[:, 0], dispatch.available[:, 0]
        room_mw = available_mw - power_mw - dispatch.reserve[self._is_spinning, :, 0].sum(axis=0)
        spare_mw = room_mw[(phase == Phase.ONLINE) & (fleet.is_thermal | fleet.is_renewable)].sum()
        spare_mw -= self._short_mw(dispatch)
        congested = dispatch.lmp_congestion[self._case.system.unit_bus, 0] > _CONGESTED
        relieves = congested & (power_mw > fleet.p_min_mw + _SHORTFALL_MW)
        for g in sorted(held, key=lambda g: (-fleet.marginal_cost[g], g)):
            if spare_mw >= available_mw[g] and not relieves[g]:
                spare_mw -= available_mw[g]
                continue
            if record.begun(g, now_s + 1)[-1].stop_s > now_s:
                self._put_off(record, g, now_s)

    def _due_stops_s(self, state: State, now_s: int, within_s: int) -> dict[int, int]:
        """By unit, the stops that may still be put off."""
        if self._case.deploys != "any":
            return {}
        online = np.flatnonzero(self._quick & (state.phase == Phase.ONLINE)).tolist()
        spells = {g: state.record.begun(g, now_s)[-1] for g in online}
        return {
            g: spell.stop_s
            for g, spell in spells.items()
            if now_s <= spell.stop_s < now_s + within_s and not spell.tripped
        }

    def _put_off(self, record: Commitments, g: int, now_s: int) -> bool:
        """Move a unit's stop to a horizon ahead, unless it is later or planned work forbids it."""
        earlier = [spell for spell in record.spells[g] if spell.stop_s < now_s]
        stop_s = self._on_grid(now_s + self.runner.stage.horizon_s)
        off_s = stop_s + self._fleet.stop_time_s[g]
        work = (o for o in self._fleet.planned_outages if o.unit == g and o.end_s > now_s)
        if record.spells[g][len(earlier)].stop_s >= stop_s or any(o.start_s < off_s for o in work):
            return False
        self._run_until(record, g, len(earlier), stop_s)
        record.deployed.add(g)
        return True

    def _short_mw(self, dispatch: RunResult) -> float:
        return dispatch.shed[:, 0].sum() + dispatch.shortage[self._is_spinning, :, 0].sum()

    def _persisted(self, conditions: Conditions) -> Conditions:
        """The dispatch's own view, held for the rest of the horizon: nothing more is known."""
        steps = np.minimum(np.arange(self.runner.stage.steps), conditions.steps - 1)
        return Conditions(
            conditions.load_mw[:, steps],
            conditions.available_mw[:, steps],
            conditions.requirement_mw[:, steps] * self._held[:, None],
            conditions.issued_s,
            extra={name: array[..., steps] for name, array in conditions.extra.items()},
        )

    def _insert(self, state: State, g: int, spell: Spell, now_s: int) -> None:
        """RunResult until the tripped units are back, unless a scheduled run decides otherwise."""
        unit, record = self._fleet.units[g], state.record
        stop_s = max(
            spell.online_s + unit.min_up_s,
            now_s + self.runner.stage.horizon_s,
            *(trip.end_s for trip in record.trips),
        )
        stop_s = min(self._on_grid(stop_s), spell.stop_s)
        earlier = record.begun(g, now_s)
        record.replace(g, [*earlier, spell, *record.spells[g][len(earlier) :]])
        self._run_until(record, g, len(earlier), stop_s)
        record.deployed.add(g)

    def _on_grid(self, time_s: int) -> int:
        grid_s = self._case.timeline.stages[0].resolution_s
        return -(-time_s // grid_s) * grid_s

    def _run_until(self, record: Commitments, g: int, position: int, stop_s: int) -> None:
        """Move one spell's stop. Planned spells that would follow too closely join it."""
        unit = self._fleet.units[g]
        earlier, (spell, *later) = record.spells[g][:position], record.spells[g][position:]
        while later and later[0].begin_s < stop_s + unit.stop_time_s + unit.min_down_s:
            stop_s = max(stop_s, later.pop(0).stop_s)
        record.replace(g, [*earlier, spell.stopped_at(stop_s, unit), *later])
