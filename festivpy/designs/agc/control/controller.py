"""Run the loop after each dispatch, record what happened, and hand it on."""

from typing import Any

import numpy as np

from festivpy.cube.record import DayRecord, TimeGroup
from festivpy.designs.agc.control.instructions import Handover, Instructions
from festivpy.designs.agc.control.interval import Interval, Outcome, Position
from festivpy.designs.agc.control.loop import control
from festivpy.designs.agc.data import Agc
from festivpy.designs.agc.variables import ACE, EXHAUSTED, STEP_DEMAND, STEP_POWER
from festivpy.market.records import RunResult
from festivpy.simulation.state import State
from festivpy.system.case import Case
from festivpy.system.clock import DAY, NEVER

_STORED_MW = 2.0**-12  # values are rounded to this, about 0.24 kW, so that they compress well


class AgcController:
    def __init__(self, case: Case, agc: Agc) -> None:
        self._agc, self._instructions = agc, Instructions(case, agc)
        kind = case.system.unit_array("kind")
        self._is_thermal, self._is_store = kind == "thermal", kind == "storage"

    def follow(self, state: State, now_s: int, run: RunResult, day: DayRecord) -> None:
        memory = state.designs.get("agc") or self._first_memory(state, run)
        before = Handover(
            np.asarray(memory["base_mw"]), np.asarray(memory["withheld_mw"]), memory["last_trip_s"]
        )
        tripped = [e.unit for e in day.events if e.time_s == now_s and e.kind == "trip"]
        interval, after = self._instructions.interval(state, now_s, run, before, tripped)
        start = Position(
            output_mw=interval.base_mw[0] + memory["offset_mw"],
            energy_mwh=state.energy_mwh,
            instruction_mw=np.asarray(memory["instruction_mw"]),
            recent_ace_mw=np.asarray(memory["recent_ace_mw"]),
        )
        outcome = control(self._agc.law, interval, start)
        in_service = interval.trip_step >= len(outcome.ace_mw)
        remembered = vars(after) | {
            "offset_mw": (outcome.end.output_mw - after.base_mw) * in_service,
            "instruction_mw": outcome.end.instruction_mw,
            "recent_ace_mw": outcome.end.recent_ace_mw,
        }
        state.designs = state.designs | {"agc": remembered}
        self._record_interval(now_s, run, interval, outcome)
        self._record_steps(now_s, day, interval, outcome)

    def _first_memory(self, state: State, run: RunResult) -> dict[str, Any]:
        """Only thermal units have a known output before the first dispatch."""
        base_mw = np.where(self._is_thermal, state.power_mw, run.power[:, 0])
        series = self._instructions.actuals.units
        return {
            "base_mw": base_mw,
            "withheld_mw": np.zeros(len(series)),
            "last_trip_s": -NEVER,
            "offset_mw": np.zeros(len(base_mw)),
            "instruction_mw": np.zeros(len(base_mw)),
            "recent_ace_mw": np.zeros(0),
        }

    def _record_interval(
        self, now_s: int, run: RunResult, interval: Interval, outcome: Outcome
    ) -> None:
        output_mw, power_mw, stores = outcome.output_mw, run.power[:, 0], self._is_store
        # A unit that trips in the interval keeps its last output here: the next dispatch trips it.
        end_mw = np.where(interval.trip_step > 0, outcome.end.output_mw, power_mw)
        charge_mw = np.zeros(len(power_mw))
        charge_mw[stores] = np.maximum(-output_mw[:, stores], 0).mean(axis=0)
        load_mw = self._instructions.actuals.at(now_s)[0]
        for name, value in {
            # Toward the base point, so that rounding takes no unit outside its awards.
            "end_deviation": np.trunc((end_mw - power_mw) / _STORED_MW) * _STORED_MW + 0.0,
            "energy_deviation": (outcome.end.energy_mwh - run.energy[:, 0]) * stores,
            "mean_deviation": _stored(output_mw.mean(axis=0) - power_mw),
            "charge_deviation": _stored(charge_mw - run.charge[:, 0]),
            "mileage": _stored(outcome.mileage_mw),
            "load_deviation": load_mw.mean() - run.load[:, 0].sum(),
        }.items():
            run.extra[name] = np.zeros((*np.shape(value), run.power.shape[1]))
            run.extra[name][..., 0] = value

    def _record_steps(
        self, now_s: int, day: DayRecord, interval: Interval, outcome: Outcome
    ) -> None:
        step_s = self._agc.law.step_s
        values = {ACE: _stored(outcome.ace_mw), EXHAUSTED: outcome.exhausted}
        if self._agc.keep_steps:
            values |= {STEP_POWER: outcome.output_mw, STEP_DEMAND: interval.demand_mw}
        if "agc" not in day.groups:
            time_s = np.arange(day.start_s, day.start_s + day.days * DAY, step_s)
            empty = {v: np.zeros((len(time_s), *a.shape[1:]), v.dtype) for v, a in values.items()}
            day.groups["agc"] = TimeGroup(time_s, empty)
        first = (now_s - day.start_s) // step_s
        for variable, array in values.items():
            day.groups["agc"].values[variable][first : first + len(array)] = array


def _stored(values_mw: np.ndarray) -> np.ndarray:
    return np.rint(values_mw / _STORED_MW) * _STORED_MW + 0.0  # the sum turns -0.0 into 0.0
