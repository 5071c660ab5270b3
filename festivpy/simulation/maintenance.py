"""Narrow a run's freedom so that units stop in time for their planned outages."""

import numpy as np

from festivpy.simulation.commitment_window import Freedom
from festivpy.system.clock import NEVER


def make_way_for_outages(freedom: Freedom, inputs: dict[str, np.ndarray], now_s: int) -> None:
    ahead = [
        o for o in freedom.fleet.planned_outages if o.end_s > now_s and freedom.is_free[o.unit]
    ]
    for outage in ahead:
        _make_way(freedom, inputs, outage.unit, outage.start_s - now_s, outage.end_s - now_s)
    for g in {outage.unit for outage in ahead if freedom.fleet.must_run[outage.unit]}:
        inputs["must_be_on"][g] = _whenever_possible(freedom, inputs, g)


def descend_for_outages(freedom: Freedom, inputs: dict[str, np.ndarray]) -> None:
    """Keep units within reach of a stop that lies past the horizon."""
    fleet, leave_by_s = freedom.fleet, inputs["leave_by_s"][:, None]
    left_s = leave_by_s - freedom.offsets_s - freedom.step_s
    reach_mw = fleet.stop_room_mw[:, None] + fleet.fall_mw_per_s[:, None] * left_s
    beyond = (leave_by_s >= freedom.steps * freedom.step_s) & (leave_by_s < NEVER)
    capped = beyond & (reach_mw < fleet.span_mw[:, None])
    if not capped.any():
        return
    ceiling_mw = inputs["ceiling_mw"]
    if "derate_mw" not in inputs:  # only a model with derates gives free units a ceiling
        inputs["derate_mw"] = np.zeros_like(ceiling_mw)
        ceiling_mw = np.where(freedom.is_free[:, None], fleet.span_mw[:, None], ceiling_mw)
    inputs["ceiling_mw"] = np.where(capped, np.minimum(ceiling_mw, reach_mw), ceiling_mw)


def _make_way(
    freedom: Freedom, inputs: dict[str, np.ndarray], g: int, start_s: int, end_s: int
) -> None:
    """Have the unit stopped by `start_s`, or else as early as it can."""
    unit, step_s, offsets_s = freedom.fleet.units[g], freedom.step_s, freedom.offsets_s
    running = inputs["first_stop_s"][g] < NEVER
    leave_s = (start_s - unit.stop_time_s) // step_s * step_s
    too_late = freedom.online_s[g] + max(unit.min_up_s, step_s) > leave_s
    inputs["may_start"][g] &= ~(too_late & (freedom.begin_s[g] < end_s))
    if running:
        leave_s = max(leave_s, int(inputs["first_stop_s"][g]))
    inputs["may_be_on"][g] &= (offsets_s < leave_s) | (offsets_s >= end_s)
    if leave_s >= freedom.steps * step_s or running:
        inputs["leave_by_s"][g] = min(inputs["leave_by_s"][g], leave_s)


def _whenever_possible(freedom: Freedom, inputs: dict[str, np.ndarray], g: int) -> list[bool]:
    """The schedule of a unit that stops only for outages, and returns as soon as it can."""
    unit, schedule = freedom.fleet.units[g], []
    on, rested_s = inputs["was_maybe_on"][g], 0
    for t, offset_s in enumerate(freedom.offsets_s.tolist()):
        if on and not inputs["may_be_on"][g, t]:
            rested_s = offset_s + unit.stop_time_s + unit.min_down_s
        starts = inputs["may_start"][g, t] and freedom.begin_s[g, t] >= rested_s
        on = inputs["may_be_on"][g, t] and (on or starts or inputs["arrives"][g, t])
        schedule.append(on)
    return schedule
