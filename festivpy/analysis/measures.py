"""Energy and cost of each unit, worked out from its output and `/system`."""

import numpy as np

from festivpy.cube.static import Static
from festivpy.cube.store import Day
from festivpy.cube.variables import parts_of
from festivpy.system.timeline import Stage
from festivpy.system.units import Phase


def is_running(phase: np.ndarray) -> np.ndarray:
    return (phase >= Phase.STARTING) & (phase <= Phase.STOPPING)


def production_cost_per_hour(
    system: Static, power_mw: np.ndarray, phase: np.ndarray, charge_mw: np.ndarray
) -> np.ndarray:
    """(..., unit) no-load and energy cost. Storage pays for what it discharges."""
    output_mw = power_mw + charge_mw
    cost = system.no_load_cost * (is_running(phase) & system.thermal)
    cost += system.marginal_cost * np.minimum(output_mw, system.p_min)
    from_mw = system.p_min
    for end_mw, price in zip(system.segment_end.T, system.segment_price.T, strict=True):
        to_mw = np.fmax(end_mw, from_mw)
        cost += np.nan_to_num(price) * (np.clip(output_mw, from_mw, to_mw) - from_mw)
        from_mw = to_mw
    return cost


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
