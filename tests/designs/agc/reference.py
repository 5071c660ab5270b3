"""The control loop in plain NumPy, all units at once, as docs/designs/regulation.md states it."""

import numpy as np

from festivpy.designs.agc.control.interval import Outcome, Position


def control(law, interval, start):
    i, hours, steps = interval, law.step_s / 3600, len(interval.demand_mw)
    set_point, energy, instruction = start[:3]
    aces, outputs, exhausted, mileage = list(start.recent_ace_mw), [], [], 0.0
    for k in range(steps):
        alive = k < i.trip_step
        up, down = (i.up_mw + i.after_trip[k] * i.spinning_mw) * alive, i.down_mw * alive
        can_give = np.where(i.capacity_mwh < np.inf, energy / hours + i.inflow_mw, np.inf)
        can_take = np.maximum((i.capacity_mwh - energy) / hours - i.inflow_mw, 0) / i.efficiency
        low = np.maximum(i.floor_mw, -can_take) * alive
        high = np.minimum(i.ceiling_mw[k], can_give) * alive
        output = set_point.clip(low, high)
        stored = i.inflow_mw - np.maximum(output, i.efficiency * output)
        after = (energy + stored * hours).clip(0, i.capacity_mwh)
        energy = np.where(i.capacity_mwh < np.inf, after, energy)

        ace, before = output.sum() - i.demand_mw[k], aces[-law.integral_steps :]
        signal = law.proportional * ace + (law.integral * np.mean(before) if before else 0.0)
        if ace < 0:
            room = (np.minimum(i.base_mw[k] + up, high) - output)[up > 0]
        else:
            room = (output - np.maximum(i.base_mw[k] - down, low))[down > 0]
        exhausted.append(abs(ace) > law.deadband_mw and room.clip(0).sum() < 1e-6)
        aces.append(ace)
        outputs.append(output)

        base, end, left = i.base_mw[k + 1], i.base_mw[-1], steps - k - 1
        wanted = base + (output - i.base_mw[k]) * left / (left + 1)
        awards = up if signal < 0 else down
        if abs(signal) > law.deadband_mw and awards.any():
            answer = (output - signal * awards / awards.sum()).clip(base - down, base + up)
            wanted = np.where(awards > 0, answer, wanted)
        top = end + i.up_mw + i.spinning_mw
        wanted = wanted.clip(end - down - i.rise_mw * left, top + i.fall_mw * left)
        wanted = wanted.clip(output - i.fall_mw, output + i.rise_mw)
        set_point = np.where(alive, wanted.clip(i.floor_mw, i.ceiling_mw[k + 1]), set_point)
        asked = (set_point - base).clip(-down, i.up_mw) * alive
        mileage, instruction = mileage + abs(asked - instruction) * alive, asked
    end = Position(set_point, energy, instruction, np.array(aces[-law.integral_steps :]))
    return Outcome(np.array(outputs), np.array(aces[-steps:]), np.array(exhausted), mileage, end)
