"""The most that units could earn by choosing their own starts and stops at given prices."""

from typing import NamedTuple

import numpy as np


class Choices(NamedTuple):
    """Arrays end in the unit axis. Money is in $, and times are counts of intervals."""

    gain: np.ndarray  # (interval, unit) from being online rather than off
    start_cost: np.ndarray  # (interval, unit) of a start that is online from this interval
    stop_cost: np.ndarray
    min_up: np.ndarray  # 1 or more
    min_down: np.ndarray  # 1 or more, from the last interval online to the next
    was_on: np.ndarray
    first_change: np.ndarray  # the first interval whose status may differ from `was_on`


def profit(choices: Choices, online: np.ndarray) -> np.ndarray:
    """Of one (interval, unit) schedule."""
    before = np.vstack([choices.was_on, online[:-1]])
    changes = choices.start_cost * (online & ~before) + choices.stop_cost * (before & ~online)
    return (choices.gain * online - changes).sum(axis=0)


def best_profit(choices: Choices) -> np.ndarray:
    """Over all schedules. Minimum times are cut short by the end of the day.

    Each round allows one more start and stop. Row `t` of `started` is the best profit with the
    latest start no later than `t`, less the gains so far, which such a unit goes on collecting.
    Row `t` of `stopped` is the best profit with the latest stop no later than `t`.
    """
    gains = np.cumsum(choices.gain, axis=0)
    gained = gains - choices.gain  # before each interval
    time = np.arange(len(gains))[:, None]
    unchanged = np.where(time >= choices.first_change, 0.0, -np.inf)
    still_on = np.where(choices.was_on, unchanged, -np.inf)
    still_off = np.where(choices.was_on, -np.inf, unchanged)

    def earlier(values: np.ndarray, by: np.ndarray) -> np.ndarray:
        return np.where(time >= by, np.take_along_axis(values, (time - by).clip(0), 0), -np.inf)

    started = np.full(gains.shape, -np.inf)
    for _ in range(len(gains)):
        may_stop = np.maximum(still_on, earlier(started, choices.min_up))
        stopped = np.maximum.accumulate(may_stop + gained - choices.stop_cost)
        may_start = np.maximum(still_off, earlier(stopped, choices.min_down))
        before, started = started, np.maximum.accumulate(may_start - choices.start_cost - gained)
        if (started <= before + 1e-9).all():
            break
    return np.maximum.reduce([started[-1] + gains[-1], stopped[-1], choices.was_on * gains[-1]])
