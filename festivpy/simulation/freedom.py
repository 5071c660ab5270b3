"""Which starts and stops a run may choose, given the state and the earlier stages' plans."""

from collections.abc import Sequence

import numpy as np

from festivpy.market.extension import Plan
from festivpy.simulation.commitments import Commitments
from festivpy.simulation.fleet import Fleet
from festivpy.simulation.sampling import Sample
from festivpy.simulation.state import State
from festivpy.solve.point import Point
from festivpy.system.clock import NEVER
from festivpy.system.starts import start_options
from festivpy.system.timeline import Stage

_ROUNDING_MW = 1e-9


class Freedom:
    """For one stage and horizon. Arrays are (unit, step), or (unit, first online step)."""

    def __init__(self, fleet: Fleet, stage: Stage, steps: int) -> None:
        self.fleet, self.step_s, self.steps = fleet, stage.resolution_s, steps
        self.free = [g for g, unit in enumerate(fleet.units) if stage.may_commit(unit)]
        self.is_free = np.isin(np.arange(len(fleet.units)), self.free)
        options = {g: start_options(fleet.units[g], self.step_s, steps) for g in self.free}
        width = max([steps, *(own[-1].step + 1 for own in options.values())])
        self.begin_s = np.full((len(fleet.units), width), -NEVER)
        self.online_s = np.full((len(fleet.units), width), -NEVER)
        for g, own in options.items():
            for j, begin_s, online_s in own:
                self.begin_s[g, j], self.online_s[g, j] = begin_s, online_s
        depth = max(len(unit.start_costs) for unit in fleet.units)
        self._warm_for_s = np.zeros((len(fleet.units), max(depth - 1, 0), 1))
        for g in self.free:
            for c, (after_s, _) in enumerate(fleet.units[g].start_costs[1:]):
                self._warm_for_s[g, c] = after_s
        self._offsets_s = self.step_s * np.arange(steps)

    def inputs(
        self, state: State, now_s: int, given: Sample, above_mw: np.ndarray
    ) -> dict[str, np.ndarray]:
        """For a record in which the free units have been reopened. Times are relative to now."""
        fleet, step_s, offsets_s = self.fleet, self.step_s, self._offsets_s
        _, online_s, stop_s, off_s, _ = state.record.latest(range(len(fleet.units)), now_s)
        running = stop_s == NEVER
        online_s, off_s = online_s - now_s, off_s - now_s
        arriving = running & (online_s >= 0)
        arrives = arriving[:, None] & (online_s[:, None] // step_s == np.arange(self.steps))

        descent_mw = np.maximum(above_mw - fleet.stop_room_mw - _ROUNDING_MW, 0.0)
        first_stop_s = np.maximum(
            online_s + fleet.min_up_s, descent_mw / np.maximum(fleet.fall_mw_per_s, 1e-12)
        )
        first_stop_s = np.maximum(first_stop_s, arriving * (online_s // step_s + 2) * step_s)
        first_stop_s = np.where(running, np.ceil(first_stop_s / step_s) * step_s, 0)
        rested_s = np.where(running, first_stop_s + fleet.stop_time_s, off_s) + fleet.min_down_s
        for trip in state.record.trips:
            rested_s[trip.unit] = max(rested_s[trip.unit], trip.end_s - now_s)
        may_start = self.begin_s >= np.maximum(rested_s, 0)[:, None]
        may_stop = offsets_s >= first_stop_s[:, None]
        may_start[state.undecided, 0] = may_stop[state.undecided, 0] = False

        was_on = running & ~arriving
        could_be_on = given.online | np.logical_or.accumulate(may_start, axis=1)[:, : self.steps]
        off_for_s = np.where(running[:, None], NEVER, self.begin_s - off_s[:, None])
        inputs = {
            "was_surely_on": was_on,
            "was_maybe_on": was_on | state.undecided,
            "arrives": arrives,
            "arrival_loss_mw": arrives * (fleet.span_mw[:, None] - given.ceiling_mw),
            "may_start": may_start,
            "may_stop": may_stop,
            "may_be_on": np.ones_like(may_stop),
            "must_be_on": fleet.must_run[:, None] & (could_be_on | state.undecided[:, None]),
            "still_warm": off_for_s[:, None, :] < self._warm_for_s,
            "needed_next": np.zeros(len(running), dtype=bool),
            "leave_by_s": np.full(len(running), NEVER),
        }
        for outage in fleet.planned_outages:
            if outage.end_s > now_s and self.is_free[g := outage.unit]:
                window_s = (outage.start_s - now_s, outage.end_s - now_s)
                self._make_way(inputs, g, window_s, int(first_stop_s[g]) if running[g] else None)
        return inputs

    def _make_way(
        self,
        inputs: dict[str, np.ndarray],
        g: int,
        outage_s: tuple[int, int],
        first_stop_s: int | None,
    ) -> None:
        """Have the unit stopped in time for a planned outage, or else as early as it can."""
        unit, step_s, offsets_s = self.fleet.units[g], self.step_s, self._offsets_s
        start_s, end_s = outage_s
        leave_s = (start_s - unit.stop_time_s) // step_s * step_s
        too_late = self.online_s[g] + max(unit.min_up_s, step_s) > leave_s
        inputs["may_start"][g] &= ~(too_late & (self.begin_s[g] < end_s))
        back_s = end_s
        if first_stop_s is not None:
            leave_s = max(leave_s, first_stop_s)
        if first_stop_s is not None or leave_s > 0:
            back_s = max(end_s, leave_s + unit.stop_time_s + unit.min_down_s)
        inputs["may_be_on"][g] &= (offsets_s < leave_s) | (offsets_s >= end_s)
        is_back = offsets_s >= back_s + unit.start_time_s
        stays = first_stop_s is not None or inputs["was_maybe_on"][g]
        inputs["must_be_on"][g] &= is_back | ((offsets_s < leave_s) & stays)
        if leave_s >= self.steps * step_s or first_stop_s is not None:
            inputs["leave_by_s"][g] = min(inputs["leave_by_s"][g], leave_s)

    def respect_plans(
        self,
        inputs: dict[str, np.ndarray],
        now_s: int,
        plans: Sequence[Plan],
        net_load_mw: np.ndarray,
    ) -> None:
        """Keep each unit ready for the time after the horizon when an earlier plan needs it."""
        fleet, horizon_s = self.fleet, self.steps * self.step_s
        reaching = [plan for plan in plans if plan.end_s > now_s + horizon_s]
        if not reaching:
            return
        needs_s = [_next_need_s(plan, now_s + horizon_s) - now_s for plan in reaching]
        turnaround_s = fleet.stop_time_s + fleet.min_down_s + fleet.start_time_s
        need_s = np.min(needs_s, axis=0)
        # A planned outage comes before any plan.
        unhindered = inputs["may_be_on"].all(axis=1) & (
            inputs["leave_by_s"] > np.minimum(need_s, NEVER - 1)
        )
        strands = self._offsets_s + turnaround_s[:, None] > need_s[:, None]
        inputs["may_stop"] &= ~(strands & unhindered[:, None])

        need_s = needs_s[-1]
        in_time = inputs["may_start"] & (self.online_s <= need_s[:, None])
        under_way = inputs["was_surely_on"] | inputs["arrives"].any(axis=1)
        too_late_after = (need_s - fleet.start_time_s < horizon_s) | (need_s == horizon_s)
        needed = self.is_free & unhindered & too_late_after & (under_way | in_time.any(axis=1))
        needed &= under_way | (need_s > horizon_s) | (fleet.start_time_s > 0)
        needed &= ~self._released(needed, reaching[-1], now_s, net_load_mw)
        inputs["needed_next"] = needed
        inputs["may_start"] = np.where(needed[:, None], in_time, inputs["may_start"])

    def _released(
        self, needed: np.ndarray, plan: Plan, now_s: int, net_load_mw: np.ndarray
    ) -> np.ndarray:
        """The dearest units, up to the MW by which net load now falls short of the plan's."""
        times_s = now_s + self._offsets_s
        last = slice(-max(plan.step_s // self.step_s, 1), None)
        relief_mw = (plan.at("net_load", times_s) - net_load_mw)[last].mean()
        fleet, candidates = self.fleet, np.flatnonzero(needed)
        duty_mw = plan.at("duty", now_s + self.steps * self.step_s)[candidates]
        duty_mw = np.maximum(duty_mw, np.maximum(fleet.p_min_mw[candidates], 1.0))
        price = fleet.no_load_cost[candidates] / duty_mw + fleet.marginal_cost[candidates]
        order = np.argsort(-price, kind="stable")
        released = np.zeros_like(needed)
        released[candidates[order[np.cumsum(duty_mw[order]) <= relief_mw + 1e-6]]] = True
        return released

    def commit(self, record: Commitments, now_s: int, point: Point) -> None:
        """Write a run's decisions into the record."""
        events = [(j, True, g) for g, j in np.argwhere(point["start"] > 0.5).tolist()]
        events += [(t, False, g) for g, t in np.argwhere(point["stop"] > 0.5).tolist()]
        for t, starts, g in sorted(events):
            if starts:
                record.start(g, now_s + int(self.begin_s[g, t]), now_s + int(self.online_s[g, t]))
            else:
                record.stop(g, self.fleet.units[g], now_s + t * self.step_s)
        leave_by_s = point.inputs["leave_by_s"]
        beyond = (leave_by_s >= self.steps * self.step_s) & (leave_by_s < NEVER)
        for g in np.flatnonzero(beyond).tolist():
            if record.spells[g][-1].stop_s == NEVER:
                record.stop(g, self.fleet.units[g], now_s + int(leave_by_s[g]))


def _next_need_s(plan: Plan, from_s: int) -> np.ndarray:
    """When the plan next has each unit online."""
    first = (from_s - plan.start_s) // plan.step_s
    online = plan.arrays["online"][:, first:]
    need_s = plan.start_s + (first + online.argmax(axis=1)) * plan.step_s
    return np.where(online.any(axis=1), np.maximum(need_s, from_s), 2 * NEVER)
