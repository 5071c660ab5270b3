"""A maintenance schedule for each calendar year that levels the reserve margin.

The largest jobs go first, each to the days on which the margin is widest: the usual greedy
method of levelised reserves.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from festivpy.errors import InputError
from festivpy.forecasts.resample import Grid
from festivpy.forecasts.seeds import generator
from festivpy.scenario.schema.outages import MaintenanceSpec
from festivpy.scenario.schema.series import SourceSpec
from festivpy.scenario.selection import select_units
from festivpy.scenario.series.library import SeriesLibrary
from festivpy.scenario.series.tabular import Tabular
from festivpy.system.clock import DAY, HOUR, NEVER, format_time, to_seconds
from festivpy.system.units import Outage, Unit

_WEEK_DAYS = 7
_NEAR_BEST = 0.1  # of a unit's size: the seed chooses among the days that come this close


def scheduled_maintenance(
    spec: MaintenanceSpec,
    series: Mapping[str, SourceSpec],
    tables: Tabular,
    stated: Sequence[Outage],
    start_s: int,
    end_s: int,
) -> Iterator[Outage]:
    """It does not depend on which days of a year are simulated."""
    system = tables.dataset.system
    chosen = select_units(system, spec.units, "maintenance.units")
    units = {g: system.units[g] for g in chosen if system.units[g].maintenance_weeks}
    if not units:
        raise InputError("maintenance: no unit has maintenance_weeks")
    for year in range(int(format_time(start_s)[:4]), int(format_time(end_s - 1)[:4]) + 1):
        from_s, to_s = to_seconds(date(year, 1, 1)), to_seconds(date(year + 1, 1, 1))
        days = Grid(from_s, DAY, (to_s - from_s) // DAY)
        need_mw = _peaks_mw(spec, series, tables, days)
        busy = set()
        for outage in stated:
            out = (days.times_s + DAY > outage.start_s) & (days.times_s < outage.end_s)
            if outage.planned and out.any():
                need_mw += out * _firm_mw(system.units[outage.unit])
                busy.add(outage.unit)
        due = {g: unit for g, unit in units.items() if g not in busy}
        yield from levelled(due, need_mw, days, spec.seed)


def levelled(
    units: Mapping[int, Unit], need_mw: np.ndarray, days: Grid, seed: int
) -> Iterator[Outage]:
    """`need_mw` is each day's peak load plus the capacity that is already out."""
    need_mw = need_mw.copy()
    for g in sorted(units, key=lambda g: (-_job_mw_weeks(units[g]), units[g].name)):
        unit = units[g]
        length = min(max(round(unit.maintenance_weeks * _WEEK_DAYS), 1), days.steps)
        tightest_mw = sliding_window_view(need_mw, length).max(axis=1)
        good = tightest_mw <= tightest_mw.min() + _NEAR_BEST * unit.p_max_mw
        # Each unit has its own random numbers, so that a variant moves as few outages as possible.
        luck = generator(seed, "maintenance", unit.name, days.start_s // DAY).random(len(good))
        first = int(np.where(good, luck, -1).argmax())
        need_mw[first : first + length] += _firm_mw(unit)
        start_s = days.start_s + first * DAY
        yield Outage(g, start_s, start_s + length * DAY, planned=True)


def _firm_mw(unit: Unit) -> float:
    return unit.p_max_mw if unit.kind in ("thermal", "storage") else 0.0


def _job_mw_weeks(unit: Unit) -> float:
    return unit.p_max_mw * unit.maintenance_weeks


def _peaks_mw(
    spec: MaintenanceSpec, series: Mapping[str, SourceSpec], tables: Tabular, days: Grid
) -> np.ndarray:
    """Each day's peak load: the highest of its week."""
    week = np.minimum(np.arange(days.steps) // _WEEK_DAYS, 51)
    if spec.weekly_peak_mw:
        return np.array(spec.weekly_peak_mw, dtype=float)[week]
    year = SeriesLibrary(series, replace(tables, window=(days.start_s, days.end_s)))
    source = year.get(spec.series, "maintenance.series")
    load = source.pick({column for column in source.columns if column.group == "load"})
    hours = Grid(days.start_s, HOUR, 24 * days.steps)
    hourly_mw = load.read(NEVER, hours).values_mw.sum(axis=0)
    peaks_mw = np.full(52, np.nan)
    np.fmax.at(peaks_mw, week.repeat(24), hourly_mw)
    if np.isnan(peaks_mw).any():
        missing_s = days.start_s + int(np.isnan(peaks_mw).argmax()) * _WEEK_DAYS * DAY
        raise InputError(
            f"maintenance: needs the load of a whole year, and series {spec.series!r} has none in "
            f"the week from {format_time(missing_s)[:10]}; or give weekly_peak_mw, 52 numbers"
        )
    return peaks_mw[week]
