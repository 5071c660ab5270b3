"""Warnings about inputs that are valid, but probably not what was meant."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches

import numpy as np

from festivpy.forecasts.feed import StageFeed
from festivpy.forecasts.resample import Grid
from festivpy.system.clock import format_time
from festivpy.system.grid import System
from festivpy.system.reserves import ReserveDesign
from festivpy.system.rules import Penalties
from festivpy.tables import nearest, normal
from festivpy.tables.problems import warn

_TINY = 0.01  # of capacity: load this low is likely in GW or per unit
_HUGE = 20.0  # times capacity: load this high is likely in kW


def warn_of_load(feed: StageFeed, system: System, days: Grid) -> None:
    """Looks at each day as it was known at its start."""
    source, step_s = feed.source, feed.stage.resolution_s
    is_load = np.array([column.group == "load" for column in source.columns])
    is_unit = np.array([column.kind == "unit" for column in source.columns])
    rated_mw = np.array([c.p_max_mw for c in source.columns if c.kind == "unit"])
    capacity_mw = float(system.unit_array("p_max_mw").sum())
    peak_mw, worst = 0.0, (0.0, 0.0, 0)
    lowest = (0.0, 0)
    highest_mw = np.zeros(len(rated_mw))
    for day_s in days.times_s.tolist():
        grid = Grid(day_s, step_s, days.step_s // step_s)
        values_mw = source.read(day_s, grid).values_mw
        known = ~np.isnan(values_mw).any(axis=0)
        if not known.any():
            continue
        load_mw, unit_mw = values_mw[is_load][:, known].sum(axis=0), values_mw[is_unit][:, known]
        short_mw = load_mw - (capacity_mw - rated_mw.sum() + unit_mw.sum(axis=0))
        t = int(short_mw.argmax())
        worst = max(worst, (float(short_mw[t]), float(load_mw[t]), int(grid.times_s[known][t])))
        lowest = min(lowest, (float(load_mw.min()), int(grid.times_s[known][load_mw.argmin()])))
        peak_mw = max(peak_mw, float(load_mw.max()))
        highest_mw = np.maximum(highest_mw, unit_mw.max(axis=1))
    key, (over_mw, at_mw, time_s) = f"series.{feed.stage.forecast}", worst
    if lowest[0] < -1e-6:
        warn(
            f"{key}: total load is {lowest[0]:,.0f} MW at {format_time(lowest[1])}; "
            "is its sign wrong, or is it a mark for missing data?"
        )
    elif over_mw > 1e-6:
        cause = "is it in kW?" if at_mw > _HUGE * capacity_mw else "load will be shed"
        warn(
            f"{key}: load of {at_mw:,.0f} MW at {format_time(time_s)} is above the available "
            f"capacity of {at_mw - over_mw:,.0f} MW; {cause}"
        )
    elif peak_mw < _TINY * capacity_mw:
        warn(
            f"{key}: load peaks at {peak_mw:,.3g} MW against a capacity of {capacity_mw:,.0f} MW; "
            "is it in GW or per unit? Set scale if so"
        )
    large = rated_mw >= 10
    if 0 < highest_mw[large].max(initial=0.0) <= 1:
        warn(f"{key}: no unit's series passes 1 MW; are they shares of capacity, and not MW?")


def warn_of_prices(system: System, design: ReserveDesign, penalties: Penalties) -> None:
    for need in design.requirements:
        if need.curve and need.curve[-1].price > penalties.load_shed:
            warn(
                f"reserves.{need.product}: its shortage costs more than penalties.load_shed, "
                "so load will be shed to hold it"
            )
    costliest = max(system.units, key=lambda unit: unit.curve[-1].price, default=None)
    if costliest and costliest.curve[-1].price > penalties.load_shed:
        warn(f"penalties.load_shed: shedding load is cheaper than running unit {costliest.name!r}")


def warn_of_offers(system: System, products: Iterable[str]) -> None:
    known = {normal(name): name for name in products}
    for name in sorted({name for unit in system.units for name in unit.offers}):
        if known and normal(name) not in known:
            warn(f"offer_{name}: no reserve product has this name{nearest(name, known.values())}")


def warn_of_unused_series(stated: Iterable[str], used: Collection[str]) -> None:
    """A misspelt name would leave the series that it was meant to replace in force."""
    for name in stated:
        close = get_close_matches(normal(name), used, n=1, cutoff=0.8)
        # A longer name, such as day_ahead_poor, is usually there for a variant.
        if close and name not in used and not name.startswith(close[0]):
            warn(f"series.{name}: nothing reads this series (did you mean {close[0]!r}?)")
