"""Losses from a unit's own failure to deliver, which uplift does not cover."""

import numpy as np

from festivpy.analysis.measures import delivered_mw
from festivpy.analysis.settlement.lines import settled_reserve_mw, unit_reserve_price
from festivpy.cube.store import Day
from festivpy.cube.variables import parts_of

_TOLERANCE_MW = 1e-3


def buyback_after_failure(day: Day) -> np.ndarray:
    """(unit,) $ paid to buy awards back, from a unit's first trip or derate to the day's end.

    The rest of the day counts because the restart or ramp back is part of the failure.
    """
    system, first, last = day.system, day.store.first, day.store.last
    if first is last or not (failed := _has_failed(day)).any():
        return np.zeros(len(system.unit))
    undelivered_mw = day.on_last_grid(first, delivered_mw(day, first)) - delivered_mw(day, last)
    price = day.binding(last, "lmp")[:, system.unit_bus]
    for name in parts_of("energy_price_adder"):
        if day.store.has(last, name):
            price = price + day.binding(last, name)[:, None]
    sold_mw = day.on_last_grid(first, day.binding(first, "reserve"))
    unheld_mw = sold_mw - settled_reserve_mw(day, last)
    hourly = undelivered_mw.clip(0) * price.clip(0)
    hourly += (unheld_mw.clip(0) * unit_reserve_price(day, last)).sum(axis=1)
    return (hourly * failed).sum(axis=0) * last.step_hours


def _has_failed(day: Day) -> np.ndarray:
    """(interval, unit): it has tripped, or had less available than it sold, at some time today."""
    system, first, last = day.system, day.store.first, day.store.last
    held_mw = system.capacity_held_mw(day.binding(first, "reserve"), system.up)
    sold_mw = day.on_last_grid(first, day.binding(first, "power") + held_mw)
    fails = system.thermal & (day.binding(last, "available") < sold_mw - _TOLERANCE_MW)
    forced = ~system.outage_planned & (system.outage_end > day.start_s)
    for g, start_s in zip(system.outage_unit[forced], system.outage_start[forced], strict=True):
        fails[max(start_s - day.start_s, 0) // last.resolution_s :, g] = True
    return np.logical_or.accumulate(fails)
