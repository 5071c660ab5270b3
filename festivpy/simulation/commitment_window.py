"""Which starts and stops a run may choose, given the state."""

import numpy as np

from festivpy.market.records import CommitmentLimits
from festivpy.simulation.commitments import Commitments
from festivpy.simulation.fixed_commitment import FixedCommitment
from festivpy.simulation.fleet import Fleet
from festivpy.simulation.state import State
from festivpy.solve.point import Point
from festivpy.system.clock import NEVER
from festivpy.system.starts import start_options
from festivpy.system.timeline import Stage

_ROUNDING_MW = 1e-9


class CommitmentWindow:
    """For one stage and horizon. Arrays are (unit, step), or (unit, first online step)."""

    def __init__(self, fleet: Fleet, stage: Stage, steps: int) -> None:
        self.fleet, self.step_s, self.steps = fleet, stage.resolution_s, steps
        self.committable = [g for g, unit in enumerate(fleet.units) if stage.may_commit(unit)]
        self.is_committable = np.isin(np.arange(len(fleet.units)), self.committable)
        options = {g: start_options(fleet.units[g], self.step_s, steps) for g in self.committable}
        width = max([steps, *(own[-1].step + 1 for own in options.values())])
        self.begin_s = np.full((len(fleet.units), width), -NEVER)
        self.online_s = np.full((len(fleet.units), width), -NEVER)
        for g, own in options.items():
            for j, begin_s, online_s in own:
                self.begin_s[g, j], self.online_s[g, j] = begin_s, online_s
        depth = max(len(unit.start_costs) for unit in fleet.units)
        self._warm_for_s = np.zeros((len(fleet.units), max(depth - 1, 0), 1))
        for g in self.committable:
            for c, (after_s, _) in enumerate(fleet.units[g].start_costs[1:]):
                self._warm_for_s[g, c] = after_s
        self.horizon_s = self.step_s * steps
        self.offsets_s = self.step_s * np.arange(steps)

    def limits(
        self, state: State, now_s: int, fixed: FixedCommitment, above_mw: np.ndarray
    ) -> CommitmentLimits:
        """The committable units must have been reopened. Times are relative to now."""
        fleet, step_s, offsets_s = self.fleet, self.step_s, self.offsets_s
        _, online_s, stop_s, off_s = state.record.latest(range(len(fleet.units)), now_s)
        running = stop_s == NEVER
        online_s, off_s = online_s - now_s, off_s - now_s
        arriving = running & (online_s >= 0)
        arrives = arriving[:, None] & (online_s[:, None] // step_s == np.arange(self.steps))

        descent_mw = np.maximum(above_mw - fleet.stop_room_mw - _ROUNDING_MW, 0.0)
        first_stop_s = np.maximum(
            online_s + fleet.min_up_s, descent_mw / np.maximum(fleet.fall_mw_per_s, 1e-12)
        )
        first_stop_s = np.maximum(first_stop_s, arriving * (online_s // step_s + 1) * step_s)
        first_stop_s = np.where(running, np.ceil(first_stop_s / step_s) * step_s, 0)
        rested_s = np.where(running, first_stop_s + fleet.stop_time_s, off_s) + fleet.min_down_s
        for trip in state.record.trips:
            rested_s[trip.unit] = max(rested_s[trip.unit], trip.end_s - now_s)
        may_start = self.begin_s >= np.maximum(rested_s, 0)[:, None]
        may_stop = offsets_s >= first_stop_s[:, None]
        may_start[state.undecided, 0] = may_stop[state.undecided, 0] = False

        was_on = running & ~arriving
        could_be_on = fixed.online | np.logical_or.accumulate(may_start, axis=1)[:, : self.steps]
        off_for_s = np.where(running[:, None], NEVER, self.begin_s - off_s[:, None])
        return CommitmentLimits(
            was_surely_on=was_on,
            was_maybe_on=was_on | state.undecided,
            arrives=arrives,
            arrival_loss_mw=arrives * (fleet.span_mw[:, None] - fixed.ceiling_mw),
            may_start=may_start,
            may_stop=may_stop,
            may_be_on=np.ones_like(may_stop),
            must_be_on=fleet.must_run[:, None] & (could_be_on | state.undecided[:, None]),
            still_warm=off_for_s[:, None, :] < self._warm_for_s,
            first_stop_s=np.where(running, first_stop_s, NEVER),
            needed_next=np.zeros(len(running), dtype=bool),
            leave_by_s=np.full(len(running), NEVER),
            recall_on_cost=np.zeros(may_stop.shape),
            recall_stop_cost=np.zeros(may_stop.shape),
        )

    def commit(self, record: Commitments, now_s: int, point: Point, by: int) -> None:
        """Write a run's decisions into the record."""
        events = [(j, True, g) for g, j in np.argwhere(point["start"] > 0.5).tolist()]
        events += [(t, False, g) for g, t in np.argwhere(point["stop"] > 0.5).tolist()]
        for t, starts, g in sorted(events):
            if starts:
                begin_s, online_s = int(self.begin_s[g, t]), int(self.online_s[g, t])
                record.start(g, now_s + begin_s, now_s + online_s, by)
            else:
                record.stop(g, self.fleet.units[g], now_s + t * self.step_s)
        leave_by_s = point.inputs["leave_by_s"]
        beyond = (leave_by_s >= self.steps * self.step_s) & (leave_by_s < NEVER)
        for g in np.flatnonzero(beyond).tolist():
            if record.spells[g][-1].stop_s == NEVER:
                record.stop(g, self.fleet.units[g], now_s + int(leave_by_s[g]))
