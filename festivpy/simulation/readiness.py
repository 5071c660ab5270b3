"""Narrow a run's window so that units are ready when an earlier plan needs them."""

from collections.abc import Sequence

import numpy as np

from festivpy.market.records import CommitmentLimits, Plan
from festivpy.simulation.commitment_window import CommitmentWindow
from festivpy.system.clock import NEVER


def respect_plans(
    window: CommitmentWindow,
    limits: CommitmentLimits,
    now_s: int,
    plans: Sequence[Plan],
    net_load_mw: np.ndarray,
) -> None:
    """Only the time after the horizon counts: within it, this run knows better than any plan."""
    fleet, horizon_s = window.fleet, window.steps * window.step_s
    reaching = [plan for plan in plans if plan.end_s > now_s + horizon_s]
    if not reaching:
        return
    needs_s = [_next_need_s(plan, now_s + horizon_s) - now_s for plan in reaching]
    turnaround_s = fleet.stop_time_s + fleet.min_down_s + fleet.start_time_s
    need_s = np.min(needs_s, axis=0)
    # A planned outage comes before any plan.
    unhindered = limits.may_be_on.all(axis=1) & (limits.leave_by_s > np.minimum(need_s, NEVER - 1))
    strands = window.offsets_s + turnaround_s[:, None] > need_s[:, None]
    limits.may_stop &= ~(strands & unhindered[:, None])

    need_s = needs_s[-1]
    in_time = limits.may_start & (window.online_s <= need_s[:, None])
    under_way = limits.was_surely_on | limits.arrives.any(axis=1)
    too_late_after = (need_s - fleet.start_time_s < horizon_s) | (need_s == horizon_s)
    needed = window.is_committable & unhindered & too_late_after & (under_way | in_time.any(axis=1))
    needed &= under_way | (need_s > horizon_s) | (fleet.start_time_s > 0)
    needed &= ~_released(window, needed, reaching[-1], now_s, net_load_mw)
    limits.needed_next = needed
    limits.may_start = np.where(needed[:, None], in_time, limits.may_start)


def start_must_run_units(window: CommitmentWindow, limits: CommitmentLimits) -> None:
    """One that cannot reach minimum within the horizon still begins as soon as it may."""
    allowed = limits.may_start
    waiting = window.fleet.must_run & (limits.first_stop_s == NEVER) & allowed.any(axis=1)
    waiting &= ~allowed[:, : window.steps].any(axis=1)
    allowed[waiting] &= allowed[waiting].cumsum(axis=1) == 1
    limits.needed_next |= waiting


def _released(
    window: CommitmentWindow, needed: np.ndarray, plan: Plan, now_s: int, net_load_mw: np.ndarray
) -> np.ndarray:
    """The most expensive units, up to the MW by which net load now falls short of the plan's."""
    last = slice(-max(plan.step_s // window.step_s, 1), None)
    relief_mw = (plan.at(plan.net_load_mw, now_s + window.offsets_s) - net_load_mw)[last].mean()
    fleet, candidates = window.fleet, np.flatnonzero(needed)
    duty_mw = plan.at(plan.duty_mw, now_s + window.steps * window.step_s)[candidates]
    duty_mw = np.maximum(duty_mw, np.maximum(fleet.p_min_mw[candidates], 1.0))
    price = fleet.no_load_cost[candidates] / duty_mw + fleet.marginal_cost[candidates]
    order = np.argsort(-price, kind="stable")
    released = np.zeros_like(needed)
    released[candidates[order[np.cumsum(duty_mw[order]) <= relief_mw + 1e-6]]] = True
    return released


def _next_need_s(plan: Plan, from_s: int) -> np.ndarray:
    """When the plan next has each unit online."""
    first = (from_s - plan.start_s) // plan.step_s
    online = plan.online[:, first:]
    need_s = plan.start_s + (first + online.argmax(axis=1)) * plan.step_s
    return np.where(online.any(axis=1), np.maximum(need_s, from_s), 2 * NEVER)
