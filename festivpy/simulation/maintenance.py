"""Narrow a run's freedom so that units stop in time for their planned outages."""

import numpy as np

from festivpy.simulation.freedom import Freedom
from festivpy.system.clock import NEVER


def make_way_for_outages(freedom: Freedom, inputs: dict[str, np.ndarray], now_s: int) -> None:
    for outage in freedom.fleet.planned_outages:
        if outage.end_s > now_s and freedom.is_free[outage.unit]:
            _make_way(freedom, inputs, outage.unit, outage.start_s - now_s, outage.end_s - now_s)


def _make_way(
    freedom: Freedom, inputs: dict[str, np.ndarray], g: int, start_s: int, end_s: int
) -> None:
    """Have the unit stopped by `start_s`, or else as early as it can."""
    unit, step_s, offsets_s = freedom.fleet.units[g], freedom.step_s, freedom.offsets_s
    running = inputs["first_stop_s"][g] < NEVER
    leave_s = (start_s - unit.stop_time_s) // step_s * step_s
    too_late = freedom.online_s[g] + max(unit.min_up_s, step_s) > leave_s
    inputs["may_start"][g] &= ~(too_late & (freedom.begin_s[g] < end_s))
    back_s = end_s
    if running:
        leave_s = max(leave_s, int(inputs["first_stop_s"][g]))
    if running or leave_s > 0:
        back_s = max(end_s, leave_s + unit.stop_time_s + unit.min_down_s)
    inputs["may_be_on"][g] &= (offsets_s < leave_s) | (offsets_s >= end_s)
    is_back = offsets_s >= back_s + unit.start_time_s
    stays = running or inputs["was_maybe_on"][g]
    inputs["must_be_on"][g] &= is_back | ((offsets_s < leave_s) & stays)
    if leave_s >= freedom.steps * step_s or running:
        inputs["leave_by_s"][g] = min(inputs["leave_by_s"][g], leave_s)
