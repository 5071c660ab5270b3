"""Energy, fuel and cost of each unit, worked out from its output and `/system`."""

from typing import NamedTuple

import numpy as np

from festivpy.cube.static import Static
from festivpy.cube.store import Day
from festivpy.cube.variables import parts_of
from festivpy.system.reserves import quick_start_s
from festivpy.system.timeline import Stage
from festivpy.system.units import Phase


class Curves(NamedTuple):
    """Costs or heat by unit. Where they vary, the arrays begin with the axes of time."""

    no_load: np.ndarray  # (..., unit) per hour
    to_minimum: np.ndarray  # (..., unit) per MWh
    segment: np.ndarray  # (..., unit, segment) per MWh, NaN past a unit's last
    start: np.ndarray  # (..., unit, start category), NaN past a unit's last

    @property
    def cold_start(self) -> np.ndarray:
        return np.nan_to_num(self.start).max(axis=-1)


def is_running(phase: np.ndarray) -> np.ndarray:
    return (phase >= Phase.STARTING) & (phase <= Phase.STOPPING)


def is_start(before: np.ndarray, phase: np.ndarray) -> np.ndarray:
    """Whether a start begins in an interval, given the phases before it and in it."""
    idle = ~is_running(before) | ((before == Phase.STOPPING) & (phase != Phase.STOPPING))
    return idle & is_running(phase)


def is_quick_start(system: Static) -> np.ndarray:
    """(unit,) whether its start time is within the response time of some deployable reserve."""
    return system.start_time <= quick_start_s(system.response[system.deployable])


def mean_costs(system: Static) -> Curves:
    """At the mean fuel and emission prices of the simulated days, and without offers."""
    return Curves(
        system.no_load_cost, system.marginal_cost, system.segment_price, system.start_cost
    )


def heat_curves(system: Static) -> Curves:
    return Curves(
        system.no_load_heat, system.heat_rate, system.segment_heat_rate, system.start_heat
    )


def unit_costs(day: Day, stage: Stage, look_ahead: bool = False) -> Curves:
    """Each binding interval's own costs, or those of each (run, step). Demand has none."""
    system, costs = day.system, mean_costs(day.system)
    read = day.runs if look_ahead else day.binding
    if day.store.has(stage, "heat_price"):
        rise = read(stage, "heat_price") - system.heat_price
        by_curve = rise, rise, rise[..., None], rise[..., None]
        parts = zip(costs, by_curve, heat_curves(system), strict=True)
        costs = Curves(*(cost + dollars * heat for cost, dollars, heat in parts))
    if day.store.has(stage, "energy_offer"):
        offer = read(stage, "energy_offer") * ~system.demand
        costs = costs._replace(
            to_minimum=costs.to_minimum + offer, segment=costs.segment + offer[..., None]
        )
    return costs


def bid_prices(day: Day, stage: Stage) -> np.ndarray:
    """(interval, unit) or (unit,) $/MWh that demand units bid, and 0 for the others."""
    bid = np.nan_to_num(day.system.bid_price)
    if day.store.has(stage, "energy_offer"):
        bid = bid + day.binding(stage, "energy_offer")
    return bid * day.system.demand


def production_cost_per_hour(
    system: Static,
    power_mw: np.ndarray,
    phase: np.ndarray,
    charge_mw: np.ndarray,
    costs: Curves | None = None,
) -> np.ndarray:
    """(..., unit) no-load and energy cost along `unit_costs`, or else along `mean_costs`.

    Storage pays for what it discharges.
    """
    costs, output_mw = costs or mean_costs(system), power_mw + charge_mw
    cost = costs.no_load * (is_running(phase) & system.thermal)
    cost = cost + costs.to_minimum * np.minimum(output_mw, system.p_min)
    from_mw = system.p_min
    for s, end_mw in enumerate(system.segment_end.T):
        to_mw = np.fmax(end_mw, from_mw)
        cost += np.nan_to_num(costs.segment[..., s]) * (output_mw.clip(from_mw, to_mw) - from_mw)
        from_mw = to_mw
    return cost


def fuel_use_mmbtu(day: Day) -> np.ndarray:
    """(interval, unit) fuel that was really burnt, starts included. Needs heat rates."""
    system, last, heat = day.system, day.store.last, heat_curves(day.system)
    power_mw, phase = day.binding(last, "power"), day.binding(last, "phase")
    before = day.before("phase")
    mmbtu = last.step_hours * production_cost_per_hour(system, power_mw, phase, 0 * power_mw, heat)
    starts = is_start(before, phase)
    # A stop and a start within one step leave a unit online throughout, but their cost is booked.
    booked = day.binding(last, "fixed_cost")
    starts |= (phase == Phase.ONLINE) & (before == Phase.ONLINE) & (booked > 0)
    at, units = np.nonzero(system.thermal & starts)
    # The cost that was booked tells a hot start from a cold one.
    start_costs = unit_costs(day, last).start
    start_costs = start_costs[at, units] if start_costs.ndim == 3 else start_costs[units]
    miss = abs(start_costs - booked[at, units, None])
    category = np.nan_to_num(miss, nan=np.inf).argmin(axis=1)
    mmbtu[at, units] += np.nan_to_num(heat.start[units, category])
    return mmbtu


def line_limits_mw(day: Day, stage: Stage, look_ahead: bool = False) -> np.ndarray:
    """(line,) limits; where some vary, (interval, line) or (run, step, line)."""
    system = day.system
    if not day.store.has(stage, "rating"):
        return system.limit
    rating_mw = (day.runs if look_ahead else day.binding)(stage, "rating")
    limit_mw = np.tile(system.limit, (*rating_mw.shape[:-1], 1))
    limit_mw[..., np.isin(system.line, system.rated_line)] = rating_mw
    return limit_mw


def balanced_mw(day: Day, stage: Stage, power_mw: np.ndarray) -> np.ndarray:
    """The (run, step, unit) output of a day's runs as it enters the balance and the flows."""
    if stage.balance == "step":
        return power_mw
    first_mw = day.before("power")[:: stage.every_s // day.store.last.resolution_s]
    for event in day.events:
        if event.kind == "trip" and stage is day.store.last:  # lost at once, not over the step
            first_mw[(event.time_s - day.start_s) // stage.every_s, event.unit] = 0
    return (power_mw + np.concatenate([first_mw[:, None], power_mw[:, :-1]], axis=1)) / 2


def delivered_mw(day: Day, stage: Stage) -> np.ndarray:
    """(interval, unit) output that met the load in a stage's binding intervals."""
    power_mw = day.binding(stage, "power")
    by_run = power_mw.reshape(len(day.run_starts_s(stage)), -1, power_mw.shape[1])
    return balanced_mw(day, stage, by_run).reshape(power_mw.shape)


def net_load_parts_mw(day: Day, stage: Stage) -> tuple[np.ndarray, np.ndarray]:
    """Load and available renewable power by binding interval, as the stage was given them."""
    available_mw = day.binding(stage, "available")[:, day.system.renewable].sum(axis=1)
    for name in parts_of("available"):  # a design may raise the limit, but not the forecast
        if day.store.has(stage, name):
            available_mw -= day.binding(stage, name).sum(axis=1)
    return day.binding(stage, "load").sum(axis=1), available_mw
