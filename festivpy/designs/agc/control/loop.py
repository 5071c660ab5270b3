"""The loop that runs every few seconds, compiled.

Each step has three parts: units deliver their set points, their sum less the demand is the area
control error (ACE), and the signal made from it gives the next set points.
"""

from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np

from festivpy.designs.agc.control.interval import Interval, Outcome, Position
from festivpy.designs.agc.data import ControlLaw
from festivpy.system.clock import HOUR

_USED_UP_MW = 1e-6
Function = TypeVar("Function", bound=Callable)


def _compiled(function: Function) -> Function:
    try:
        return cast(Function, numba.njit(cache=True)(function))
    except RuntimeError:  # no folder can hold the cache, so each process compiles for itself
        return cast(Function, numba.njit(function))


@_compiled
def control(law: ControlLaw, interval: Interval, start: Position) -> Outcome:
    (steps,), (units,), hours = interval.demand_mw.shape, start.output_mw.shape, law.step_s / HOUR
    base, trip_step, capacity = interval.base_mw, interval.trip_step, interval.capacity_mwh
    set_point, energy = start.output_mw.copy(), start.energy_mwh.copy()
    instruction, mileage = start.instruction_mw.copy(), np.zeros(units)
    earlier = len(start.recent_ace_mw)
    ace = np.concatenate((start.recent_ace_mw, np.zeros(steps)))
    output, exhausted = np.zeros((steps, units)), np.zeros(steps, np.bool_)
    up, down = np.zeros(units), np.zeros(units)

    for k in range(steps):
        supply = awarded_up = awarded_down = room_up = room_down = 0.0
        for g in range(units):
            lowest, highest = interval.floor_mw[g], interval.ceiling_mw[k, g]
            if k >= trip_step[g]:
                lowest = highest = up[g] = down[g] = 0.0
            else:
                up[g] = interval.up_mw[g] + interval.after_trip[k] * interval.spinning_mw[g]
                down[g] = interval.down_mw[g]
            is_store, inflow = capacity[g] < np.inf, interval.inflow_mw[g]
            if is_store:
                highest = min(highest, max(energy[g] / hours + inflow, 0.0))
                fills = ((capacity[g] - energy[g]) / hours - inflow) / interval.efficiency[g]
                lowest = max(lowest, -max(fills, 0.0))
            now = output[k, g] = min(max(set_point[g], lowest), highest)
            if is_store:
                gain = inflow - (now if now > 0 else interval.efficiency[g] * now)
                energy[g] = min(max(energy[g] + gain * hours, 0.0), capacity[g])
            supply += now
            if up[g] > 0:
                awarded_up += up[g]
                room_up += max(min(base[k, g] + up[g], highest) - now, 0.0)
            if down[g] > 0:
                awarded_down += down[g]
                room_down += max(now - max(base[k, g] - down[g], lowest), 0.0)

        error = ace[earlier + k] = supply - interval.demand_mw[k]
        room = room_up if error < 0 else room_down
        exhausted[k] = abs(error) > law.deadband_mw and room < _USED_UP_MW
        signal = law.proportional * error
        if earlier + k:
            before = ace[max(earlier + k - law.integral_steps, 0) : earlier + k]
            signal += law.integral * before.mean()
        raises, lowers = signal < -law.deadband_mw, signal > law.deadband_mw

        left = steps - k - 1
        for g in range(units):
            now, next_base = output[k, g], base[k + 1, g]
            if k >= trip_step[g]:
                instruction[g] = 0.0
                continue  # its set point stays what it was as it tripped
            if (raises and up[g] > 0) or (lowers and down[g] > 0):
                share = up[g] / awarded_up if raises else down[g] / awarded_down
                wanted = min(max(now - share * signal, next_base - down[g]), next_base + up[g])
            else:  # its deviation from the base point falls linearly to 0 at the interval's end
                wanted = next_base + (now - base[k, g]) * left / (left + 1)
            # The next dispatch relies on every unit ending within its awards.
            rise, fall = interval.rise_mw[g], interval.fall_mw[g]
            top = base[steps, g] + interval.up_mw[g] + interval.spinning_mw[g]
            wanted = min(max(wanted, base[steps, g] - down[g] - rise * left), top + fall * left)
            wanted = min(max(wanted, now - fall), now + rise)
            set_point[g] = min(max(wanted, interval.floor_mw[g]), interval.ceiling_mw[k + 1, g])
            asked = min(max(set_point[g] - next_base, -down[g]), interval.up_mw[g])
            mileage[g] += abs(asked - instruction[g])
            instruction[g] = asked

    end = Position(set_point, energy, instruction, ace[-law.integral_steps :].copy())
    return Outcome(output, ace[earlier:], exhausted, mileage, end)
