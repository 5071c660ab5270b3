"""Checks of what AGC recorded: by interval, and by step where the cube keeps the steps."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from festivpy.audit.view import Check, StageDay
from festivpy.cube.store import Store
from festivpy.cube.variables import parts_of
from festivpy.designs.agc.steps import has_agc, steps_of
from festivpy.system.units import Phase

_ROUNDING_MW = 2e-4  # of each stored value


def checks(store: Store) -> Iterator[Check]:
    if not has_agc(store):
        return
    lossy_links = ("flow",) if store.system.loss_share.any() else ()
    yield Check("agc_balance", partial(_of_dispatch, check_balance), lossy_links)
    yield Check("agc_awards", partial(_of_dispatch, check_awards))
    yield Check("agc_storage", partial(_of_dispatch, check_storage), ("energy",))
    if "power" in store.file["agc"]:
        yield Check("agc_steps", partial(_of_dispatch, check_steps), lossy_links)


def _of_dispatch(check: Callable[[StageDay], None], v: StageDay) -> None:
    if v.stage is v.store.last:
        check(v)


def check_balance(v: StageDay) -> None:
    ace_mw = _steps(v, "ace")
    v.flag("ACE is not a number", ~np.isfinite(ace_mw).all(axis=1)[:, None, None], names=["system"])
    error_mw = ace_mw.mean(axis=1) - (_mean_mw(v).sum(axis=1) - _demand_mw(v))
    excess_mw = abs(error_mw) - _ROUNDING_MW * len(v.system.unit)
    v.flag(
        "ACE is not output less load and losses (MW)", excess_mw[:, None, None], names=["system"]
    )


def check_awards(v: StageDay) -> None:
    system, deviation_mw = v.system, _binding(v, "end_deviation")
    reserve_mw = _binding(v, "reserve")
    up_mw = reserve_mw[:, system.agc_up | system.agc_spinning].sum(axis=1)
    down_mw = reserve_mw[:, system.agc_down].sum(axis=1)
    # Renewables follow the weather, and a store may run out. A trip ends a unit's path early.
    bound = system.thermal & ~_trips(v)
    _flag(v, "ends above its base point and awards (MW)", deviation_mw - up_mw, bound)
    _flag(v, "ends below its base point and awards (MW)", -deviation_mw - down_mw, bound)
    rise_mw = v.day.after("power") - v.day.before("power")
    steady = bound & _stays_online(v)
    _flag(v, "actual output rises too fast (MW)", rise_mw - system.rise_mw(v.step_s), steady)
    steady &= ~_derated(v)
    _flag(v, "actual output falls too fast (MW)", -rise_mw - system.fall_mw(v.step_s), steady)
    awarded = reserve_mw[:, system.agc_up | system.agc_down].sum(axis=1) > 0
    awarded[1:] |= awarded[:-1].copy()  # an instruction returns to 0 as its award ends
    awarded[0] = True
    _flag(v, "mileage without an award (MW)", _binding(v, "mileage"), ~awarded)


def check_storage(v: StageDay) -> None:
    system, after_mwh, before_mwh = v.system, v.day.after("energy"), v.day.before("energy")
    outside_mwh = np.maximum(-after_mwh, after_mwh - system.energy_max)
    _flag(v, "actual energy outside capacity (MWh)", outside_mwh, system.storage)
    # Any inflow is the same for the dispatch and for AGC, so only their differences count.
    lost_mw = _binding(v, "mean_deviation")
    lost_mw = lost_mw + (1 - system.efficiency) * _binding(v, "charge_deviation")
    gained_mwh = _binding(v, "energy_deviation") + lost_mw * v.stage.step_hours
    _flag(v, "energy from nowhere (MWh)", gained_mwh, system.storage)
    drawn_mw = _binding(v, "power") + (1 - system.efficiency) * _binding(v, "charge")
    inflow_mwh = _binding(v, "energy") - before_mwh + drawn_mw * v.stage.step_hours
    _flag(v, "energy vanishes (MWh)", -gained_mwh - inflow_mwh, system.storage)  # inflow may spill


def check_steps(v: StageDay) -> None:
    system, power_mw, demand_mw = v.system, _steps(v, "power"), _steps(v, "demand")
    error_mw = abs(_steps(v, "ace") - power_mw.sum(axis=2) + demand_mw).max(axis=1)
    error_mw = np.maximum(error_mw, abs(demand_mw.mean(axis=1) - _demand_mw(v)))
    v.flag("a step's energy does not balance (MW)", error_mw[:, None, None], names=["system"])
    _flag(v, "steps differ from their mean (MW)", abs(power_mw.mean(axis=1) - _mean_mw(v)))
    steady = system.thermal & ~_trips(v) & _stays_online(v)
    path_mw = np.concatenate([power_mw, v.day.after("power")[:, None]], axis=1)
    _flag(v, "a step is below minimum (MW)", system.p_min - path_mw.min(axis=1), steady)
    _flag(v, "a step is above maximum (MW)", path_mw.max(axis=1) - system.p_max, ~system.renewable)
    rise_mw, step_s = np.diff(path_mw, axis=1), int(system.agc_step)
    _flag(v, "a step rises too fast (MW)", rise_mw.max(axis=1) - system.rise_mw(step_s), steady)
    steady &= ~_derated(v)
    _flag(v, "a step falls too fast (MW)", -rise_mw.min(axis=1) - system.fall_mw(step_s), steady)


def _binding(v: StageDay, name: str) -> np.ndarray:
    return v[name][:, 0]


def _steps(v: StageDay, name: str) -> np.ndarray:
    """(interval, step, ...)."""
    values = steps_of(v.day, name)
    return values.reshape(len(v.run_s), -1, *values.shape[1:])


def _flag(v: StageDay, rule: str, excess: np.ndarray, where: np.ndarray | bool = True) -> None:
    """Of (interval, unit) arrays."""
    v.flag(rule, np.where(where, excess, 0)[:, None])


def _mean_mw(v: StageDay) -> np.ndarray:
    return _binding(v, "power") + _binding(v, "mean_deviation")


def _demand_mw(v: StageDay) -> np.ndarray:
    taken = [name for name in parts_of("withdrawal") if v.store.has(v.stage, name)]
    by_bus = sum(_binding(v, name) for name in ("load", *taken)) - _binding(v, "shed")
    demand_mw = by_bus.sum(axis=1) + _binding(v, "load_deviation")
    if v.system.loss_share.any():
        demand_mw += _binding(v, "flow") @ v.system.loss_share
    return demand_mw


def _stays_online(v: StageDay) -> np.ndarray:
    return (_binding(v, "phase") == Phase.ONLINE) & (v.day.before("phase") == Phase.ONLINE)


def _derated(v: StageDay) -> np.ndarray:
    return _binding(v, "available") < v.system.p_max


def _trips(v: StageDay) -> np.ndarray:
    """(interval, unit): a trip comes within the interval."""
    system, trips = v.system, np.zeros(_binding(v, "power").shape, dtype=bool)
    start_s = system.outage_start
    today = ~system.outage_planned & (v.day.start_s <= start_s) & (start_s < v.day.end_s)
    trips[(start_s[today] - v.day.start_s) // v.step_s, system.outage_unit[today]] = True
    return trips
