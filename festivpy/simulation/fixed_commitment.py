"""The commitment record as one stage sees it: at the end of each of its intervals."""

from typing import NamedTuple

import numpy as np

from festivpy.simulation.commitments import LONG_AGO, Commitments
from festivpy.simulation.fleet import Fleet
from festivpy.system.units import Phase


class FixedCommitment(NamedTuple):
    """Every array is (unit, step)."""

    phase: np.ndarray
    online: np.ndarray  # past minimum, so free to move
    online_for_s: np.ndarray  # as the step begins
    off_before_s: np.ndarray  # before the start that brought it online
    trajectory_mw: np.ndarray
    on_trajectory: np.ndarray
    ceiling_mw: np.ndarray  # the most above minimum
    resting: np.ndarray  # starting, stopping, within the minimum down time or on outage
    out: np.ndarray
    fixed_cost: np.ndarray
    committed_by: np.ndarray
    start_mmbtu: np.ndarray

    def window(self, first: int, steps: int) -> "FixedCommitment":
        return FixedCommitment(*(array[:, first : first + steps] for array in self))


def fixed_commitment(
    record: Commitments, fleet: Fleet, start_s: int, step_s: int, steps: int
) -> FixedCommitment:
    # Axes from here on: spell, unit, step.
    depth = max(map(len, record.spells))
    padded = [own + [LONG_AGO] * (depth - len(own)) for own in record.spells]
    begin, online_at, stop, off, tripped, by = np.array(padded, dtype=np.int64).T[..., None]
    starts = start_s + step_s * np.arange(steps)
    ends = starts + step_s
    start_time, stop_time = fleet.start_time_s[:, None], fleet.stop_time_s[:, None]

    rising = (begin < ends) & (ends <= online_at) & (ends <= stop)
    online = (online_at < ends) & (ends <= stop)
    falling = (stop < ends) & (ends <= off) & (stop_time > step_s)
    shown = rising & (start_time >= step_s)
    share = shown * (ends - begin) / np.maximum(start_time, 1)
    share += falling * (off - ends) / np.maximum(stop_time, 1)

    # Only the first interval is held to the start limit: after it, ramps bind output alone.
    after_start = np.minimum(
        fleet.start_room_mw[:, None], fleet.rise_mw_per_s[:, None] * (ends - online_at)
    )
    before_stop = fleet.stop_room_mw[:, None] + fleet.fall_mw_per_s[:, None] * (stop - ends)
    ceiling = np.minimum(before_stop, np.where(online_at >= starts, after_start, np.inf))
    ceiling_mw = np.where(online, np.minimum(ceiling, fleet.span_mw[:, None]), 0.0).sum(axis=0)

    booked = np.where(start_time >= step_s, begin, online_at)
    starting = (starts <= booked) & (booked < ends) & (booked < stop)
    stopping = (starts <= stop) & (stop < ends) & (tripped == 0)
    fixed_cost = stopping.sum(axis=0) * fleet.stop_cost[:, None].astype(float)
    start_mmbtu = np.zeros(fixed_cost.shape)
    for k, g, t in zip(*np.nonzero(starting), strict=True):
        off_s = off[k - 1, g, 0] if k else LONG_AGO.off_s
        fixed_cost[g, t] += fleet.units[g].start_cost(begin[k, g, 0] - off_s)
        if heat := fleet.units[g].heat:
            start_mmbtu[g, t] += heat.start(begin[k, g, 0] - off_s)

    is_online, on_trajectory = online.any(axis=0), (shown | falling).any(axis=0)
    out = np.zeros_like(is_online)
    for outage in (*record.trips, *fleet.planned_outages):
        if outage.start_s < ends[-1] and outage.end_s > start_s:
            out[outage.unit] |= (outage.start_s < ends) & (starts < outage.end_s)
    resting = out | (rising | ((stop < ends) & (starts < off + fleet.min_down_s[:, None]))).any(0)
    out &= ~(is_online | on_trajectory)
    phase = np.zeros(out.shape, dtype=np.int8)
    phase[falling.any(axis=0)] = Phase.STOPPING
    phase[shown.any(axis=0)] = Phase.STARTING
    at_minimum = shown.any(axis=0) & (start_time == step_s)
    phase[is_online | at_minimum | ~fleet.is_thermal[:, None]] = Phase.ONLINE
    phase[out] = Phase.OUTAGE
    return FixedCommitment(
        phase=phase,
        online=is_online,
        online_for_s=(online * (starts - online_at)).sum(axis=0),
        off_before_s=(online * (begin - np.insert(off[:-1], 0, LONG_AGO.off_s, 0))).sum(axis=0),
        trajectory_mw=share.sum(axis=0) * fleet.p_min_mw[:, None],
        on_trajectory=on_trajectory,
        ceiling_mw=ceiling_mw,
        resting=resting,
        out=out,
        fixed_cost=fixed_cost,
        committed_by=np.where(shown | online | falling, by, -1).max(axis=0),
        start_mmbtu=start_mmbtu,
    )
