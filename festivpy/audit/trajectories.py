"""Start and stop trajectories, and minimum up and down times."""

import numpy as np

from festivpy.audit.view import StageDay
from festivpy.system.clock import MINUTE
from festivpy.system.units import Phase


def check_start_trajectories(v: StageDay) -> None:
    system, spells, before_mw = v.system, v.spells, v.previous("power")
    starting, was_starting = v.phase == Phase.STARTING, spells.was == Phase.STARTING
    extended = system.start_time > v.step_s
    gain_mw = system.p_min * v.step_s / np.maximum(system.start_time, 1)
    v.flag("starting, though it starts within a step", starting, ~extended)
    v.flag("online without its start trajectory", spells.starts & v.online, extended)
    outside_mw = np.maximum(-v.power, v.power - np.where(was_starting, system.p_min, gain_mw))
    v.flag("outside its start trajectory (MW)", outside_mw, starting)
    error_mw = abs(v.power - before_mw - gain_mw)
    v.flag("off its start trajectory (MW)", error_mw, starting & was_starting)
    # Only a step that holds the rest of the start and the minimum run can hide both.
    short_mw = system.p_min - before_mw - gain_mw
    v.flag("online before its start is over (MW)", short_mw, was_starting & v.online)
    down = (v.phase == Phase.OFF) | (v.phase == Phase.STOPPING)
    v.flag("start abandoned", was_starting & down, system.min_up >= spells.slack_s)

    early_s = spells.begun_s + system.start_time - v.end_s  # all there is to see if p_min is 0
    v.flag("start too short (min)", early_s / MINUTE, was_starting & v.online & (system.p_min == 0))


def check_stop_trajectories(v: StageDay) -> None:
    system, spells, before_mw = v.system, v.spells, v.previous("power")
    stopping, was_stopping = v.phase == Phase.STOPPING, spells.was == Phase.STOPPING
    extended = system.stop_time > v.step_s
    loss_mw = system.p_min * v.step_s / np.maximum(system.stop_time, 1)
    v.flag("stopping, though it stops within a step", stopping, ~extended)
    v.flag("off without its stop trajectory", spells.stops & ~stopping, extended)
    hidden = system.start_time + system.min_up < v.step_s
    was_idle = (spells.was == Phase.OFF) | (spells.was == Phase.OUTAGE)
    v.flag("stopping, but was not online", stopping & was_idle, ~hidden)
    lowest_mw = system.p_min - loss_mw
    highest_mw = lowest_mw + loss_mw * spells.slack_s / v.step_s
    outside_mw = np.maximum(lowest_mw - v.power, v.power - highest_mw)
    v.flag("outside its stop trajectory (MW)", outside_mw, spells.stops & stopping)
    error_mw = abs(before_mw - loss_mw - v.power)
    v.flag("off its stop trajectory (MW)", error_mw, was_stopping & stopping)
    v.flag("negative output while stopping (MW)", -v.power, stopping)
    ended = was_stopping & ~stopping & (v.phase != Phase.OUTAGE)
    v.flag("off before its stop is over (MW)", before_mw - loss_mw, ended)


def check_minimum_times(v: StageDay) -> None:
    system, spells = v.system, v.spells
    up_s = v.start_s + spells.slack_s - spells.online_s
    v.flag("stops before its minimum up time (min)", (system.min_up - up_s) / MINUTE, spells.stops)
    short_s = system.min_down - (spells.latest_begin_s - spells.off_s)
    v.flag("starts before its minimum down time (min)", short_s / MINUTE, spells.starts)
