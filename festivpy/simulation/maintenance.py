"""Narrow a run's choices so that units stop for planned outages, and must-run units return."""

from dataclasses import replace

import numpy as np

from festivpy.market.records import CommitmentLimits, FleetPosition
from festivpy.simulation.commitment_window import CommitmentWindow
from festivpy.system.clock import NEVER


def make_way_for_outages(window: CommitmentWindow, limits: CommitmentLimits, now_s: int) -> None:
    ahead = [
        o for o in window.fleet.planned_outages if o.end_s > now_s and window.is_committable[o.unit]
    ]
    for outage in ahead:
        _make_way(window, limits, outage.unit, outage.start_s - now_s, outage.end_s - now_s)
    for g in {outage.unit for outage in ahead if window.fleet.must_run[outage.unit]}:
        limits.must_be_on[g] = _whenever_possible(window, limits, g)


def descend_for_outages(
    window: CommitmentWindow, limits: CommitmentLimits, position: FleetPosition
) -> FleetPosition:
    """Keep units within reach of a stop that lies past the horizon."""
    fleet, leave_by_s = window.fleet, limits.leave_by_s[:, None]
    left_s = leave_by_s - window.offsets_s - window.step_s
    reach_mw = fleet.stop_room_mw[:, None] + fleet.fall_mw_per_s[:, None] * left_s
    beyond = (leave_by_s >= window.steps * window.step_s) & (leave_by_s < NEVER)
    capped = beyond & (reach_mw < fleet.span_mw[:, None])
    if not capped.any():
        return position
    ceiling_mw, derate_mw = position.ceiling_mw, position.derate_mw
    if derate_mw is None:  # only a model with derates gives committable units a ceiling
        derate_mw = np.zeros_like(ceiling_mw)
        ceiling_mw = np.where(window.is_committable[:, None], fleet.span_mw[:, None], ceiling_mw)
    ceiling_mw = np.where(capped, np.minimum(ceiling_mw, reach_mw), ceiling_mw)
    return replace(position, ceiling_mw=ceiling_mw, derate_mw=derate_mw)


def _make_way(
    window: CommitmentWindow, limits: CommitmentLimits, g: int, start_s: int, end_s: int
) -> None:
    """Have the unit stopped by `start_s`, or else as early as it can."""
    unit, step_s, offsets_s = window.fleet.units[g], window.step_s, window.offsets_s
    running = limits.first_stop_s[g] < NEVER
    leave_s = (start_s - unit.stop_time_s) // step_s * step_s
    too_late = window.online_s[g] + max(unit.min_up_s, step_s) > leave_s
    limits.may_start[g] &= ~(too_late & (window.begin_s[g] < end_s))
    if running:
        leave_s = max(leave_s, int(limits.first_stop_s[g]))
    limits.may_be_on[g] &= (offsets_s < leave_s) | (offsets_s >= end_s)
    if leave_s >= window.steps * step_s or running:
        limits.leave_by_s[g] = min(limits.leave_by_s[g], leave_s)


def _whenever_possible(window: CommitmentWindow, limits: CommitmentLimits, g: int) -> list[bool]:
    """The schedule of a unit that stops only for outages, and returns as soon as it can."""
    unit, schedule = window.fleet.units[g], []
    on, rested_s = limits.was_maybe_on[g], 0
    for t, offset_s in enumerate(window.offsets_s.tolist()):
        if on and not limits.may_be_on[g, t]:
            rested_s = offset_s + unit.stop_time_s + unit.min_down_s
        starts = limits.may_start[g, t] and window.begin_s[g, t] >= rested_s
        on = limits.may_be_on[g, t] and (on or starts or limits.arrives[g, t])
        schedule.append(on)
    return schedule


def start_must_run_units(window: CommitmentWindow, limits: CommitmentLimits) -> None:
    """One that cannot reach minimum within the horizon still begins as soon as it may."""
    allowed = limits.may_start
    waiting = window.fleet.must_run & (limits.first_stop_s == NEVER) & allowed.any(axis=1)
    waiting &= ~allowed[:, : window.steps].any(axis=1)
    allowed[waiting] &= allowed[waiting].cumsum(axis=1) == 1
    limits.needed_next |= waiting
