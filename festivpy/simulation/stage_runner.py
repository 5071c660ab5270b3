"""One stage's runs: from the state to the market's inputs, and from its solution back."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np

from festivpy.errors import SolveError
from festivpy.market.clearing import Market
from festivpy.market.fuel import book_start_fuel
from festivpy.market.records import CommitmentLimits, FleetPosition, Plan, RunResult
from festivpy.simulation.commitment_window import CommitmentWindow
from festivpy.simulation.commitments import Commitments
from festivpy.simulation.fixed_commitment import FixedCommitment, fixed_commitment
from festivpy.simulation.fleet import Fleet
from festivpy.simulation.horizon_end import (
    carry_on,
    forbid_unseen_starts,
    keep_ready,
    recall,
)
from festivpy.simulation.maintenance import (
    descend_for_outages,
    make_way_for_outages,
    start_must_run_units,
)
from festivpy.simulation.reserve_in_use import ReserveInUse
from festivpy.simulation.state import LONG_ONLINE, State
from festivpy.system.case import Case
from festivpy.system.clock import format_time
from festivpy.system.conditions import Conditions
from festivpy.system.network import Network
from festivpy.system.timeline import Stage
from festivpy.system.units import Phase

_SAMPLE_AHEAD_STEPS = 16  # the record seldom changes between dispatches


class RunFailed(SolveError):
    """Carries the message, a file name and the model's text, so that it can leave a worker."""

    def __str__(self) -> str:
        return self.args[0]


class StageRunner:
    def __init__(self, case: Case, network: Network, fleet: Fleet, stage: Stage) -> None:
        self.stage, self.fleet = stage, fleet
        self.market = Market(case, network, stage)
        self._windows: dict[int, CommitmentWindow] = {}
        self._sampled: tuple[object, int, FixedCommitment] | None = None
        self._in_use = ReserveInUse(case, stage)
        self._from_either = np.array([p.providers == "any" for p in case.reserves.products], bool)
        self._position_in_timeline = [s.name for s in case.timeline.stages].index(stage.name)
        # A run on a copy of the state, or one that no dispatch follows, need leave nothing planned.
        self._is_followed = stage in case.timeline.stages[1:-1]
        self.seconds = self.solver_seconds = 0.0  # of all its runs

    def run(
        self,
        state: State,
        now_s: int,
        conditions: Conditions,
        plans: Sequence[Plan],
        look_ahead: Plan | None = None,
        restrict: Callable[[CommitmentLimits], None] | None = None,
    ) -> RunResult:
        """Clear the market, and write the commitments that it makes into the state."""
        began, steps, record = perf_counter(), conditions.steps, state.record
        window = self._window(steps)
        if window.committable:
            record.reopen(window.committable, now_s)
        fixed = self._fixed_commitment(record, now_s, steps)
        target_mwh = self._storage_target(now_s + steps * self.stage.resolution_s, plans)
        position = self._position(state, fixed, conditions, window.is_committable, target_mwh)
        limits, further = None, [*plans, look_ahead] if look_ahead else plans
        if window.committable:
            limits = window.limits(state, now_s, fixed, position.previous_least_mw)
            make_way_for_outages(window, limits, now_s)
            if self.stage == self.market.case.timeline.last:  # no later stage will ramp it down
                position = descend_for_outages(window, limits, position)
            if further:
                keep_ready(window, limits, now_s, further)
            if look_ahead:
                recall(window, limits, now_s, look_ahead, self._from_either)
            start_must_run_units(window, limits)
            forbid_unseen_starts(window, limits)
            if restrict:
                restrict(limits)
        try:
            run, point = self.market.clear(now_s, conditions, position, limits, plans)
        except SolveError as error:
            raise self._failure(error, now_s) from error
        if limits:
            by = self._position_in_timeline
            for g in np.flatnonzero(state.undecided & (point["was_on"] > 0.5)).tolist():
                record.replace(g, [LONG_ONLINE])
            window.commit(record, now_s, point, by)
            if self._is_followed and further:
                carry_on(window, limits, record, now_s, further, look_ahead, by)
            fixed = self._fixed_commitment(record, now_s, steps)
        run.phase, run.fixed_cost = fixed.phase, fixed.fixed_cost
        run.committed_by = fixed.committed_by
        self._in_use.book(run, fixed, now_s, plans[0] if plans else None)
        book_start_fuel(self.market.case.system, run, fixed.start_mmbtu)
        run.issued = conditions.issued_s
        if conditions.vintage_s is not None:
            run.extra["vintage"] = conditions.vintage_s
        run.seconds = perf_counter() - began
        self.seconds += run.seconds
        self.solver_seconds += run.solver_seconds
        return run

    def plan(self, state: State, now_s: int, conditions: Conditions, run: RunResult) -> Plan:
        """What later stages need of a run."""
        return Plan(
            now_s,
            self.stage.resolution_s,
            conditions,
            run,
            online=self._fixed_commitment(state.record, now_s, conditions.steps).online,
            energy_before_mwh=np.column_stack([state.energy_mwh, run.energy[:, :-1]]),
        )

    def _position(
        self,
        state: State,
        fixed: FixedCommitment,
        conditions: Conditions,
        is_committable: np.ndarray,
        target_mwh: np.ndarray,
    ) -> FleetPosition:
        fleet = self.fleet
        followed = fixed.online & ~is_committable[:, None]
        committed_mw = fixed.trajectory_mw + followed * fleet.p_min_mw[:, None]
        running = followed | fixed.on_trajectory
        hourly = fleet.no_load_cost @ running + fleet.marginal_cost @ committed_mw
        above_mw = np.where(state.phase == Phase.ONLINE, state.power_mw - fleet.p_min_mw, 0.0)
        above_mw = above_mw.clip(0.0, fleet.span_mw)
        unknown = np.isnan(state.power_mw)
        position = FleetPosition(
            online=fixed.online,
            online_for_s=fixed.online_for_s,
            off_before_s=fixed.off_before_s,
            committed_mw=committed_mw,
            committed_running=running,
            committed_cost=self.stage.step_hours * hourly,
            ceiling_mw=fixed.ceiling_mw,
            idle=~(followed | fixed.resting),
            available_mw=conditions.available_mw * ~fixed.out,
            chargeable_mw=fleet.charge_mw[:, None] * ~fixed.out,
            previous_mw=state.power_mw,
            previous_least_mw=np.where(unknown, 0.0, above_mw),
            previous_most_mw=np.where(unknown, fleet.span_mw, above_mw),
            previous_mwh=state.energy_mwh,
            target_mwh=target_mwh,
        )
        lost_mw = (fleet.p_max_mw[:, None] - conditions.available_mw)[fleet.is_thermal]
        if not (lost_mw > 1e-9).any():
            return position
        room_mw = np.maximum(conditions.available_mw - fleet.p_min_mw[:, None], 0.0)
        before_mw = np.column_stack([position.previous_least_mw, room_mw[:, :-1]])
        return replace(
            position,
            available_mw=(fleet.p_min_mw[:, None] + room_mw) * ~fixed.out,  # never below minimum
            derate_mw=np.maximum(before_mw - room_mw, 0.0),
            ceiling_mw=np.where(
                is_committable[:, None], room_mw, np.minimum(fixed.ceiling_mw, room_mw)
            ),
        )

    def _storage_target(self, end_s: int, plans: Sequence[Plan]) -> np.ndarray:
        if not plans:
            return self.fleet.initial_mwh
        plan = next((plan for plan in reversed(plans) if plan.end_s >= end_s), plans[0])
        inside_s = min(end_s, plan.end_s) - 1
        share = ((inside_s - plan.start_s) % plan.step_s + 1) / plan.step_s
        return (1 - share) * plan.at(plan.energy_before_mwh, inside_s) + share * plan.at(
            plan.run.energy, inside_s
        )

    def _window(self, steps: int) -> CommitmentWindow:
        if steps not in self._windows:
            self._windows[steps] = CommitmentWindow(self.fleet, self.stage, steps)
        return self._windows[steps]

    def _fixed_commitment(self, record: Commitments, now_s: int, steps: int) -> FixedCommitment:
        step_s = self.stage.resolution_s
        if self._sampled and self._sampled[0] is record.version:
            _, start_s, known = self._sampled
            first = (now_s - start_s) // step_s
            if 0 <= first <= known.phase.shape[1] - steps:
                return known.window(first, steps)
        known = fixed_commitment(record, self.fleet, now_s, step_s, max(steps, _SAMPLE_AHEAD_STEPS))
        self._sampled = (record.version, now_s, known)
        return known.window(0, steps)

    def _failure(self, error: SolveError, now_s: int) -> RunFailed:
        stamp = format_time(now_s)
        name = f"{self.stage.name}-{stamp.replace(' ', 'T').replace(':', '')}.lp"
        with TemporaryDirectory() as folder:
            self.market.write_latest_model(path := Path(folder) / name)
            return RunFailed(
                f"stage {self.stage.name} at {stamp}: {error}", name, path.read_bytes()
            )
