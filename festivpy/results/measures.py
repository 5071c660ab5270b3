"""Energy and cost of each unit, worked out from its output and `/system`."""

import numpy as np

from festivpy.results.static import Static
from festivpy.results.store import Day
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


def balanced_mw(stage: Stage, power_mw: np.ndarray, previous_mw: np.ndarray) -> np.ndarray:
    """Output as it enters the balance and the flows."""
    return power_mw if stage.balance == "step" else (power_mw + previous_mw) / 2


def delivered_mw(day: Day, stage: Stage) -> np.ndarray:
    """(interval, unit) output that met the load in a stage's binding intervals."""
    power_mw = day.binding(stage, "power")
    if stage.balance == "step":
        return power_mw
    previous_mw = np.roll(power_mw, 1, axis=0)
    per_run = stage.every_s // day.store.last.resolution_s
    previous_mw[:: stage.binding_steps] = day.before("power")[::per_run]
    return balanced_mw(stage, power_mw, previous_mw)


def net_load_parts_mw(day: Day, stage: Stage) -> tuple[np.ndarray, np.ndarray]:
    """Load and available renewable power by binding interval, as the stage was given them."""
    available_mw = day.binding(stage, "available")[:, day.system.renewable]
    return day.binding(stage, "load").sum(axis=1), available_mw.sum(axis=1)
