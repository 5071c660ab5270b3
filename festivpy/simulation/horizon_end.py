"""How a run ends: in a state from which the plans that reach further can be followed.

Within its horizon a run knows better than any plan. After it, the latest plan that covers a time
says which units are wanted then. A *look-ahead* is a plan as fresh as the run itself, so it is
also trusted on which units are no longer wanted.
"""

from collections.abc import Sequence

import numpy as np

from festivpy.market.records import CommitmentLimits, Plan
from festivpy.simulation.commitment_window import CommitmentWindow
from festivpy.simulation.commitments import Commitments
from festivpy.system.clock import HOUR, NEVER, round_up
from festivpy.system.units import Phase


def _next_wanted_s(plans: Sequence[Plan], from_s: int) -> np.ndarray:
    """When the plans next have each unit online. Each speaks for the time past the later ones."""
    wanted_s = np.full(len(plans[0].online), 2 * NEVER)
    for plan in reversed(plans):
        if plan.end_s > from_s:
            wanted_s = np.minimum(wanted_s, _next_time_s(plan, plan.online, from_s))
            from_s = plan.end_s
    return wanted_s


def keep_ready(
    window: CommitmentWindow, limits: CommitmentLimits, now_s: int, plans: Sequence[Plan]
) -> None:
    """Stop no unit that could not be back when wanted, and start any that would be too late."""
    fleet, horizon_s, end_s = window.fleet, window.horizon_s, now_s + window.horizon_s
    wanted_s = _next_wanted_s(plans, end_s) - now_s
    due = _next_wanted_s(plans, end_s - window.step_s) < end_s  # wanted in the run's last step
    # A planned outage comes before any plan.
    unhindered = limits.may_be_on.all(axis=1) & (
        limits.leave_by_s > np.minimum(wanted_s, NEVER - 1)
    )
    strands = window.offsets_s + fleet.turnaround_s[:, None] > wanted_s[:, None]
    limits.may_stop &= ~(strands & unhindered[:, None])

    in_time = limits.may_start & (window.online_s <= wanted_s[:, None])
    under_way = limits.was_surely_on | limits.arrives.any(axis=1)
    # A unit with no start time could be put off by every run, none of which sees its start pay.
    too_late_after = (wanted_s - fleet.start_time_s < horizon_s) | (
        (under_way | due) & (wanted_s == horizon_s)
    )
    limits.needed_next = (
        window.is_committable & unhindered & too_late_after & (under_way | in_time.any(axis=1))
    )
    limits.may_start = np.where(limits.needed_next[:, None], in_time, limits.may_start)


def forbid_unseen_starts(window: CommitmentWindow, limits: CommitmentLimits) -> None:
    """A start that shows in no step is of no use, but one that is free might still be made."""
    unseen = (window.fleet.start_time_s < window.step_s) & ~limits.needed_next
    limits.may_start[unseen, window.steps :] = False


def recall(
    window: CommitmentWindow,
    limits: CommitmentLimits,
    now_s: int,
    look_ahead: Plan,
    from_either: np.ndarray,
) -> None:
    """Value the stops that the look-ahead makes within this horizon.

    Their cost is paid sooner or later, so it no longer holds them up. And each step of delay is
    a step longer without the unit's offline reserve, though that comes after the horizon.
    """
    fleet, run = window.fleet, look_ahead.run
    off = ~look_ahead.at(look_ahead.online, now_s + window.offsets_s)
    recalled = off & (limits.was_surely_on & window.is_committable)[:, None]
    offline_mw = run.reserve * (run.phase == Phase.OFF)
    price = run.reserve_price.max(axis=(1, 2), initial=0.0)
    per_hour = np.tensordot(price, offline_mw, 1).max(axis=1)
    # Enough to outweigh any saving on energy, and too little to outweigh a shortfall.
    most_per_hour = fleet.p_max_mw * max(fleet.marginal_cost.max(), 1.0)
    # What it holds of the same products while online is lost for a while whenever it stops.
    held_mw = (offline_mw.max(axis=2) * from_either[:, None]).clip(max=fleet.span_mw)
    per_step = (np.minimum(per_hour, most_per_hour) + price @ held_mw) * window.step_s / HOUR
    limits.recall_on_cost = recalled * per_step[:, None]
    limits.recall_stop_cost = recalled * -fleet.stop_cost[:, None].astype(float)


def carry_on(
    window: CommitmentWindow,
    limits: CommitmentLimits,
    record: Commitments,
    now_s: int,
    plans: Sequence[Plan],
    look_ahead: Plan | None,
    by: int,
) -> None:
    """Write each unit's next planned start or stop past the horizon, for dispatches to see."""
    fleet, end_s = window.fleet, now_s + window.horizon_s
    wanted_s = _next_wanted_s(plans, end_s)
    unwanted_s = np.full(len(wanted_s), NEVER)
    if look_ahead and look_ahead.end_s > end_s:
        unwanted_s = _next_time_s(look_ahead, ~look_ahead.online, end_s)
    soon_s = end_s + window.horizon_s  # later runs decide all the rest again
    for g in window.committable:
        unit, spell = fleet.units[g], record.spells[g][-1]
        if spell.stop_s < NEVER:
            online_s = round_up(wanted_s[g], window.step_s)
            begin_s = online_s - unit.start_time_s
            repairs_s = (trip.end_s for trip in record.trips if trip.unit == g)
            rested = begin_s >= max(end_s, spell.off_s + unit.min_down_s, *repairs_s)
            soon = begin_s < soon_s
            if soon and rested and fleet.clear_of_work(g, begin_s, online_s + unit.min_up_s):
                record.start(g, begin_s, online_s, by)
        elif (stop_s := int(unwanted_s[g])) < soon_s + fleet.descent_s[g] and not unit.must_run:
            earliest_s = spell.online_s + max(unit.min_up_s, window.step_s)
            if spell.begin_s < now_s:
                earliest_s = max(earliest_s, now_s + limits.first_stop_s[g])
            back_in_time = _next_wanted_s(plans, stop_s)[g] >= stop_s + fleet.turnaround_s[g]
            if stop_s >= earliest_s and back_in_time:
                record.stop(g, unit, stop_s)


def _next_time_s(plan: Plan, holds: np.ndarray, from_s: int) -> np.ndarray:
    """By unit, when a (unit, step) condition on the plan's grid next holds."""
    first = (from_s - plan.start_s) // plan.step_s
    time_s = plan.start_s + (first + holds[:, first:].argmax(axis=1)) * plan.step_s
    return np.where(holds[:, first:].any(axis=1), np.maximum(time_s, from_s), 2 * NEVER)
