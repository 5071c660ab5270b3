"""One stage's runs: from the state to the market's inputs, and from its solution back."""

from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np

from festivpy.errors import SolveError
from festivpy.system.case import Case
from festivpy.market.clearing import Market
from festivpy.market.extension import Plan, Run
from festivpy.simulation.commitments import Commitments
from festivpy.simulation.fleet import Fleet
from festivpy.simulation.commitment_window import Freedom
from festivpy.simulation.maintenance import descend_for_outages, make_way_for_outages
from festivpy.simulation.readiness import respect_plans, start_must_run_units
from festivpy.simulation.fixed_commitment import Sample
from festivpy.simulation.fixed_commitment import sample
from festivpy.simulation.state import LONG_ONLINE, State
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
        self._freedoms: dict[int, Freedom] = {}
        self._sampled: tuple[object, int, Sample] | None = None
        self._is_up = np.array([p.direction == "up" for p in case.reserves.products], dtype=bool)

    def run(
        self,
        state: State,
        now_s: int,
        conditions: Conditions,
        plans: Sequence[Plan],
        restrict: Callable[[dict[str, np.ndarray]], None] | None = None,
    ) -> Run:
        """Clear the market, and write the commitments that it makes into the state."""
        began, steps, record = perf_counter(), conditions.steps, state.record
        freedom = self._freedom(steps)
        if freedom.free:
            record.reopen(freedom.free, now_s)
        given = self._sample(record, now_s, steps)
        inputs = self._position(state, given, conditions, freedom.is_free)
        inputs["target_mwh"] = self._storage_target(now_s + steps * self.stage.resolution_s, plans)
        if freedom.free:
            inputs |= freedom.inputs(state, now_s, given, inputs["previous_least_mw"])
            make_way_for_outages(freedom, inputs, now_s)
            if self.stage == self.market.case.timeline.last:  # no later stage will ramp it down
                descend_for_outages(freedom, inputs)
            respect_plans(freedom, inputs, now_s, plans, self._net_load_mw(conditions))
            start_must_run_units(freedom, inputs)
        if restrict:
            restrict(inputs)
        try:
            run, point = self.market.clear(now_s, conditions, inputs, plans)
        except SolveError as error:
            raise self._failure(error, now_s) from error
        if freedom.free:
            for g in np.flatnonzero(state.undecided & (point["was_on"] > 0.5)).tolist():
                record.replace(g, [LONG_ONLINE])
            freedom.commit(record, now_s, point)
            given = self._sample(record, now_s, steps)
        run["phase"], run["fixed_cost"] = given.phase, given.fixed_cost
        run["cost_fixed"] = given.fixed_cost.sum(axis=0)
        run["issued"] = conditions.issued_s
        if conditions.vintage_s is not None:
            run["vintage"] = conditions.vintage_s
        run["seconds"] = perf_counter() - began
        return run

    def plan(self, state: State, now_s: int, conditions: Conditions, run: Run) -> Plan:
        """What later stages need of a run. Takes the `plan_*` arrays out of it."""
        arrays = {name: run.pop(name) for name in list(run) if name.startswith("plan_")}
        arrays |= {name: run[name] for name in ("power", "energy", "reserve", "lmp")}
        arrays["online"] = self._sample(state.record, now_s, conditions.steps).online
        arrays["energy_before"] = np.column_stack([state.energy_mwh, run["energy"][:, :-1]])
        arrays["net_load"] = self._net_load_mw(conditions)
        arrays["duty"] = run["power"] + run["reserve"][self._is_up].sum(axis=0)
        return Plan(now_s, self.stage.resolution_s, arrays)

    def _position(
        self, state: State, given: Sample, conditions: Conditions, is_free: np.ndarray
    ) -> dict[str, np.ndarray]:
        fleet = self.fleet
        followed = given.online & ~is_free[:, None]
        given_mw = given.trajectory_mw + followed * fleet.p_min_mw[:, None]
        hourly = fleet.no_load_cost @ (followed | given.on_trajectory)
        hourly = hourly + fleet.marginal_cost @ given_mw
        above_mw = np.where(state.phase == Phase.ONLINE, state.power_mw - fleet.p_min_mw, 0.0)
        above_mw = above_mw.clip(0.0, fleet.span_mw)
        unknown = np.isnan(state.power_mw)
        inputs = {
            "given_mw": given_mw,
            "given_cost": self.stage.step_hours * hourly,
            "ceiling_mw": given.ceiling_mw,
            "idle": ~(followed | given.resting),
            "available_mw": conditions.available_mw * ~given.out,
            "chargeable_mw": fleet.charge_mw[:, None] * ~given.out,
            "previous_mw": state.power_mw,
            "previous_least_mw": np.where(unknown, 0.0, above_mw),
            "previous_most_mw": np.where(unknown, fleet.span_mw, above_mw),
            "previous_mwh": state.energy_mwh,
        }
        lost_mw = (fleet.p_max_mw[:, None] - conditions.available_mw)[fleet.is_thermal]
        if (lost_mw > 1e-9).any():
            room_mw = np.maximum(conditions.available_mw - fleet.p_min_mw[:, None], 0.0)
            # No derate goes below minimum.
            inputs["available_mw"] = (fleet.p_min_mw[:, None] + room_mw) * ~given.out
            before_mw = np.column_stack([inputs["previous_least_mw"], room_mw[:, :-1]])
            inputs["derate_mw"] = np.maximum(before_mw - room_mw, 0.0)
            capped_mw = np.minimum(given.ceiling_mw, room_mw)
            inputs["ceiling_mw"] = np.where(is_free[:, None], room_mw, capped_mw)
        return inputs

    def _storage_target(self, end_s: int, plans: Sequence[Plan]) -> np.ndarray:
        if not plans:
            return self.fleet.initial_mwh
        plan = next((plan for plan in reversed(plans) if plan.end_s >= end_s), plans[0])
        inside_s = min(end_s, plan.end_s) - 1
        share = ((inside_s - plan.start_s) % plan.step_s + 1) / plan.step_s
        return (1 - share) * plan.at("energy_before", inside_s) + share * plan.at(
            "energy", inside_s
        )

    def _net_load_mw(self, conditions: Conditions) -> np.ndarray:
        return conditions.load_mw.sum(axis=0) - self.fleet.is_renewable @ conditions.available_mw

    def _freedom(self, steps: int) -> Freedom:
        if steps not in self._freedoms:
            self._freedoms[steps] = Freedom(self.fleet, self.stage, steps)
        return self._freedoms[steps]

    def _sample(self, record: Commitments, now_s: int, steps: int) -> Sample:
        step_s = self.stage.resolution_s
        if self._sampled and self._sampled[0] is record.version:
            _, start_s, known = self._sampled
            first = (now_s - start_s) // step_s
            if 0 <= first <= known.phase.shape[1] - steps:
                return known.window(first, steps)
        known = sample(record, self.fleet, now_s, step_s, max(steps, _SAMPLE_AHEAD_STEPS))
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
