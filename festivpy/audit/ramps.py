"""Ramps between intervals and runs, and the limits on starting and stopping."""

import numpy as np

from festivpy.audit.spells import may_commit
from festivpy.audit.view import StageDay
from festivpy.system.clock import NEVER
from festivpy.system.units import Phase


def check_ramps(v: StageDay) -> None:
    system, spells = v.system, v.spells
    was_online = spells.was == Phase.ONLINE
    above_mw = np.where(v.online, v.power - system.p_min, 0)
    was_above_mw = np.where(was_online, v.previous("power") - system.p_min, 0)
    bound = system.thermal & v.tied & (v.phase != Phase.OUTAGE)
    rise_mw = above_mw - was_above_mw
    v.flag("rises too fast (MW)", rise_mw - system.rise_mw(v.step_s), bound)
    # Output may also fall by as much as a derate takes away.
    before_mw = np.concatenate([v.previous("power")[:, :1], v["available"][:, :-1]], axis=1)
    forced_mw = np.maximum(before_mw - v["available"], 0)
    v.flag("falls too fast (MW)", -rise_mw - forced_mw - system.fall_mw(v.step_s), bound)

    first_mw = np.maximum(system.start_limit - system.p_min, 0) + _drift_mw(v, up=True)
    v.flag("above its start limit (MW)", above_mw - first_mw, bound & ~was_online)
    last_mw = _stop_allowance_mw(v, system.fall_mw(v.store.last.resolution_s))
    excess_mw = was_above_mw - last_mw - _drift_mw(v, up=False)
    v.flag("stops from too high (MW)", excess_mw, bound & spells.stops)

    for direction, sign, limit_mw in (("up", 1, system.rise_mw), ("down", -1, system.fall_mw)):
        sharing = (system.ramp_use != "separate") & (system.direction == direction)
        if not sharing.any():
            continue
        # An award that is due later than one step takes only that step's share of the ramp.
        called_mw = v["reserve"] * np.minimum(v.step_s / system.response, 1)[:, None]
        used_mw = sign * rise_mw + system.capacity_held_mw(called_mw, sharing)
        swinging = (system.ramp_use == "swing") & (system.direction != direction)
        if swinging.any():
            opposite_mw = system.capacity_held_mw(called_mw, swinging) * v.online
            used_mw[:, 1:] += opposite_mw[:, :-1]
        excess_mw = used_mw - limit_mw(v.step_s) - (sign < 0) * forced_mw
        v.flag(f"ramp and {direction} reserve exceed the rate (MW)", excess_mw, bound & v.online)


def check_ceiling(v: StageDay) -> None:
    """Output plus up reserve leaves time to reach a stop that the run shows."""
    system, spells = v.system, v.spells
    if not spells.stops.any():
        return
    stop_s = np.where(spells.stops, v.start_s + spells.slack_s, NEVER)
    stop_s = np.flip(np.minimum.accumulate(np.flip(stop_s, axis=1), axis=1), axis=1)
    ahead_s = stop_s - v.end_s
    # A stop that this run chose itself limits reserve only in the last online interval.
    scheduled = ~may_commit(system, v.stage) | (ahead_s < v.step_s)
    ceiling_mw = system.p_min + _stop_allowance_mw(v, np.inf)
    ceiling_mw = ceiling_mw + np.where(ahead_s > 0, system.fall_mw(ahead_s), 0)
    excess_mw = v.power + system.capacity_held_mw(v["reserve"], system.up) - ceiling_mw
    stopping_soon = system.thermal & v.online & scheduled & (stop_s < NEVER)
    v.flag("output and reserve too high ahead of a stop (MW)", excess_mw, stopping_soon)


def _stop_allowance_mw(v: StageDay, most_mw: np.ndarray | float) -> np.ndarray:
    """How far above minimum a unit may be as its stop begins."""
    system = v.system
    unlimited = np.where(np.isinf(system.ramp_down) & (system.stop_time == 0), np.inf, 0)
    given_mw = np.clip(system.stop_limit - system.p_min, 0, most_mw)
    return np.where(np.isnan(system.stop_limit), unlimited, given_mw)


def _drift_mw(v: StageDay, up: bool) -> np.ndarray:
    """How far a unit ramps between its start or stop and this stage's nearest sample."""
    slack_s = v.spells.slack_s
    return np.where(slack_s > 0, (v.system.rise_mw if up else v.system.fall_mw)(slack_s), 0)
