"""System cost split between the two markets, and how real-time cost follows forecast error."""

from typing import Any

import numpy as np

from festivpy.analysis.measures import production_cost_per_hour
from festivpy.analysis.summary.section import Section
from festivpy.cube.store import Day
from festivpy.designs.flexibility.data import POINT, SIDES, SIGN
from festivpy.designs.flexibility.quantities import net_load_mw
from festivpy.designs.flexibility.variables import product_of
from festivpy.system.timeline import Stage
from festivpy.system.units import Phase

_RUNNING = ("production", "fixed", "reserve_offers")
_SCARCITY = ("load_shed", "reserve_shortage", "other_penalties")
_ERROR_MW = 1e-6


def running_cost(day: Day, stage: Stage) -> float:
    return float(sum(day.binding(stage, f"cost_{part}").sum() for part in _RUNNING))


def strike_markup(day: Day) -> np.ndarray:
    """$ by last-stage interval: what deviations cost at the strikes, beyond the cost curves."""
    system, first, last = day.system, day.store.first, day.store.last
    scheduled_mw = day.on_last_grid(first, day.binding(first, "power"))
    scheduled_mw = np.maximum(scheduled_mw, system.p_min)
    actual_mw = np.maximum(day.binding(last, "power"), system.p_min)
    online, idle_mw = np.full(actual_mw.shape, Phase.ONLINE), np.zeros(actual_mw.shape)
    before, after = (
        production_cost_per_hour(system, mw, online, idle_mw) for mw in (scheduled_mw, actual_mw)
    )
    moved_mw = actual_mw - scheduled_mw
    offered = np.where(moved_mw > 0, *system.strike) * moved_mw
    markup = np.nansum(offered - (after - before), axis=1)
    return markup * last.step_hours * system.offers_follow_strikes


class CostSplit(Section):
    def add(self, day: Day) -> None:
        first, last, sums = self.store.first, self.last, self.sums
        sums["day_ahead"] += running_cost(day, first)
        sums["real_time"] += running_cost(day, last) - running_cost(day, first)
        sums["scarcity"] += sum(day.binding(last, f"cost_{part}").sum() for part in _SCARCITY)
        markup = strike_markup(day)
        sums["strike_markup"] += markup.sum()

        planned = day.on_last_grid(first, day.binding(first, "cost_production")) / first.step_hours
        hourly = (day.binding(last, "cost_production") + markup) / last.step_hours - planned
        forecast_mw = day.on_last_grid(first, day.binding(first, POINT)[:, -1])
        error_mw = net_load_mw(day, last, "available") - forecast_mw
        for side, sign in zip(SIDES, SIGN, strict=True):
            points = np.stack([np.ones(len(hourly)), error_mw, hourly])[
                :, sign * error_mw > _ERROR_MW
            ]
            sums["moments", side] += points @ points.T

    def result(self) -> dict[str, Any]:
        cost = {part: self.sums[part] for part in ("day_ahead", "real_time", "scarcity")}
        cost |= {"total": sum(cost.values()), "strike_markup": self.sums["strike_markup"]}
        slopes = {side: _regression(self.sums["moments", side]) for side in SIDES}
        section = {"product": product_of(self.store), "cost": cost, "real_time_cost": slopes}
        return {"flexibility": section}


def _regression(moments: np.ndarray) -> dict[str, float | None]:
    """Least squares, from the sums of products of (1, x, y)."""
    centred = moments[1:, 1:] - np.outer(moments[0, 1:], moments[0, 1:]) / max(moments[0, 0], 1)
    x_varies, y_varies = np.diag(centred) > 1e-9 * np.diag(moments)[1:]
    (xx, xy), (_, yy) = centred
    return {
        "slope": xy / xx if x_varies else None,
        "r_squared": xy * xy / (xx * yy) if x_varies and y_varies else None,
    }
