"""What the loop is given for one dispatch interval, and what it gives back."""

from typing import NamedTuple

import numpy as np

UNLIMITED_MW = 1e9  # finite, so that no time multiplies it into a NaN


class Interval(NamedTuple):
    """Arrays over `moment` have each step's start, then the interval's end."""

    base_mw: np.ndarray  # (moment, unit) the base point, interpolated
    ceiling_mw: np.ndarray  # (moment, unit)
    floor_mw: np.ndarray  # (unit,)
    demand_mw: np.ndarray  # (step,) load served, and losses
    up_mw: np.ndarray  # (unit,) regulation awards
    down_mw: np.ndarray
    spinning_mw: np.ndarray  # (unit,) further room upward, after a trip
    after_trip: np.ndarray  # (step,) whether spinning reserve answers
    rise_mw: np.ndarray  # (unit,) ramp in one step
    fall_mw: np.ndarray
    trip_step: np.ndarray  # (unit,) the first step without the unit; past the end if none
    capacity_mwh: np.ndarray  # (unit,) infinite but for storage
    efficiency: np.ndarray  # (unit,)
    inflow_mw: np.ndarray  # (unit,)


class Position(NamedTuple):
    """Where control stands at one moment."""

    output_mw: np.ndarray  # (unit,)
    energy_mwh: np.ndarray  # (unit,)
    instruction_mw: np.ndarray  # (unit,) regulation asked of it, around its base point
    recent_ace_mw: np.ndarray  # as far back as the signal looks, oldest first


class Outcome(NamedTuple):
    output_mw: np.ndarray  # (step, unit)
    ace_mw: np.ndarray  # (step,)
    exhausted: np.ndarray  # (step,)
    mileage_mw: np.ndarray  # (unit,)
    end: Position
