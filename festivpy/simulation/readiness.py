"""Narrow a run's freedom so that units are ready when an earlier plan needs them."""

from collections.abc import Sequence

import numpy as np

from festivpy.market.extension import Plan
from festivpy.simulation.commitment_window import Freedom
from festivpy.system.clock import NEVER


def respect_plans(
    freedom: Freedom,
    inputs: dict[str, np.ndarray],
    now_s: int,
    plans: Sequence[Plan],
    net_load_mw: np.ndarray,
) -> None:
    """Only the time after the horizon counts: within it, this run knows better than any plan."""
    fleet, horizon_s = freedom.fleet, freedom.steps * freedom.step_s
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
    strands = freedom.offsets_s + turnaround_s[:, None] > need_s[:, None]
    inputs["may_stop"] &= ~(strands & unhindered[:, None])

    need_s = needs_s[-1]
    in_time = inputs["may_start"] & (freedom.online_s <= need_s[:, None])
    under_way = inputs["was_surely_on"] | inputs["arrives"].any(axis=1)
    too_late_after = (need_s - fleet.start_time_s < horizon_s) | (need_s == horizon_s)
    needed = freedom.is_free & unhindered & too_late_after & (under_way | in_time.any(axis=1))
    needed &= under_way | (need_s > horizon_s) | (fleet.start_time_s > 0)
    needed &= ~_released(freedom, needed, reaching[-1], now_s, net_load_mw)
    inputs["needed_next"] = needed
    inputs["may_start"] = np.where(needed[:, None], in_time, inputs["may_start"])


def start_must_run_units(freedom: Freedom, inputs: dict[str, np.ndarray]) -> None:
    """One that cannot reach minimum within the horizon still begins as soon as it may."""
    allowed = inputs["may_start"]
    waiting = freedom.fleet.must_run & (inputs["first_stop_s"] == NEVER) & allowed.any(axis=1)
    waiting &= ~allowed[:, : freedom.steps].any(axis=1)
    allowed[waiting] &= allowed[waiting].cumsum(axis=1) == 1
    inputs["needed_next"] |= waiting


def _released(
    freedom: Freedom, needed: np.ndarray, plan: Plan, now_s: int, net_load_mw: np.ndarray
) -> np.ndarray:
    """The dearest units, up to the MW by which net load now falls short of the plan's."""
    last = slice(-max(plan.step_s // freedom.step_s, 1), None)
    relief_mw = (plan.at("net_load", now_s + freedom.offsets_s) - net_load_mw)[last].mean()
    fleet, candidates = freedom.fleet, np.flatnonzero(needed)
    duty_mw = plan.at("duty", now_s + freedom.steps * freedom.step_s)[candidates]
    duty_mw = np.maximum(duty_mw, np.maximum(fleet.p_min_mw[candidates], 1.0))
    price = fleet.no_load_cost[candidates] / duty_mw + fleet.marginal_cost[candidates]
    order = np.argsort(-price, kind="stable")
    released = np.zeros_like(needed)
    released[candidates[order[np.cumsum(duty_mw[order]) <= relief_mw + 1e-6]]] = True
    return released


def _next_need_s(plan: Plan, from_s: int) -> np.ndarray:
    """When the plan next has each unit online."""
    first = (from_s - plan.start_s) // plan.step_s
    online = plan.arrays["online"][:, first:]
    need_s = plan.start_s + (first + online.argmax(axis=1)) * plan.step_s
    return np.where(online.any(axis=1), np.maximum(need_s, from_s), 2 * NEVER)
