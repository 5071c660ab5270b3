"""What the charts over time take from one day of the cube."""

from collections.abc import Iterator, Sequence

import numpy as np

from festivpy.analysis.measures import delivered_mw, is_quick_start, net_load_parts_mw
from festivpy.analysis.prices import load_weights, regional_lmp, regions
from festivpy.analysis.summary.reserves import Reserves
from festivpy.cube.catalogue import COST_PARTS
from festivpy.cube.store import Day, Store
from festivpy.report.series import Measure, Reading
from festivpy.system.timeline import Stage
from festivpy.system.units import Phase


def generation(stage: Stage) -> Measure:
    def measure(day: Day) -> Iterator[Reading]:
        fuels, power_mw = day.system.fuel_or_kind, delivered_mw(day, stage)
        demand = day.system.demand
        for fuel in np.unique(fuels[~demand]).tolist():
            yield "fuel", fuel, np.maximum(power_mw[:, fuels == fuel], 0).sum(axis=1)
        yield "balance", "charging", np.minimum(power_mw[:, ~demand], 0).sum(axis=1)
        yield "balance", "demand", power_mw[:, demand].sum(axis=1)
        for name in ("load", "shed"):
            yield "balance", name, day.binding(stage, name).sum(axis=1)
        yield "balance", "surplus", -day.binding(stage, "surplus").sum(axis=1)
        unused_mw = np.maximum(day.binding(stage, "available") - day.binding(stage, "power"), 0)
        able = day.system.renewable & (day.binding(stage, "phase") == Phase.ONLINE)
        yield "balance", "curtailed", np.where(able, unused_mw, 0).sum(axis=1)

    return measure


def prices(bus: int | None = None) -> Measure:
    """Each stage's LMP at one bus, or weighted by load with the last stage's range over buses."""

    def measure(day: Day) -> Iterator[Reading]:
        for stage in day.store.stages:
            lmp = day.binding(stage, "lmp")
            if bus is not None:
                yield "lmp", stage.name, lmp[:, bus]
                continue
            yield "lmp", stage.name, (lmp * load_weights(day.binding(stage, "load"))).sum(axis=1)
            if stage is day.store.last:
                yield "lmp_range", "min", lmp.min(axis=1)
                yield "lmp_range", "max", lmp.max(axis=1)

    return measure


def area_prices(store: Store) -> Measure:
    """The last stage's LMP in each area, weighted by load."""
    areas = regions(store.system, "area")

    def measure(day: Day) -> Iterator[Reading]:
        for area, buses in areas.items() if len(areas) > 1 else ():
            yield "area_lmp", area, regional_lmp(day, store.last, buses)
            yield "area_load", area, day.binding(store.last, "load")[:, buses].sum(axis=1)

    return measure


def online_units(day: Day) -> Iterator[Reading]:
    """An idle unit counts if it is quick enough for offline reserve, awarded or not."""
    system, phase = day.system, day.binding(day.store.last, "phase")
    online = system.thermal & (phase == Phase.ONLINE)
    yield "online", "units", online.sum(axis=1)
    yield "online", "capacity", online @ system.p_max
    quick = system.thermal & is_quick_start(system)
    yield "online", "idle", (quick & (phase == Phase.OFF)).sum(axis=1)


def reserves(store: Store, products: Sequence[int] | None = None) -> Measure:
    """Each product in the last stage that buys it, totalled as in the summary."""
    totals, system = Reserves(store), store.system

    def measure(day: Day) -> Iterator[Reading]:
        for k in totals.stage_of if products is None else products:
            stage, product, outer = totals.stage_of[k], system.product[k], totals.outermost[k]
            group = f"reserve/{product}"
            yield group, "requirement", day.binding(stage, "requirement")[:, k, outer].sum(axis=1)
            yield group, "award", day.binding(stage, "reserve")[:, k].sum(axis=1)
            # Over every zone: a nested one can be short while the whole is not.
            yield group, "shortage", day.binding(stage, "shortage")[:, k].sum(axis=1)
            if store.has(stage, "deployed"):
                yield group, "deployed", day.binding(stage, "deployed")[:, k].sum(axis=1)
            price = day.binding(stage, "reserve_price")[:, k]
            for z in np.union1d(outer, np.flatnonzero(system.required[k])):
                yield f"reserve_price/{product}", str(system.zone[z]), price[:, z]

    return measure


def unit_paths(units: Sequence[int]) -> Measure:
    def measure(day: Day) -> Iterator[Reading]:
        for g in units:
            name = str(day.system.unit[g])
            for stage in day.store.stages:
                yield f"power/{name}", stage.name, day.binding(stage, "power")[:, g]
            if day.system.renewable[g]:
                yield "available", name, day.binding(day.store.last, "available")[:, g]

    return measure


def forecast_errors(day: Day) -> Iterator[Reading]:
    """Net load, forecast minus actual, with the actual averaged over the stage's intervals."""
    actual_mw = np.subtract(*net_load_parts_mw(day, day.store.last))
    yield "actual", "net_load", actual_mw
    for stage in day.store.stages[:-1]:
        forecast_mw = np.subtract(*net_load_parts_mw(day, stage))
        yield (
            "error",
            stage.name,
            forecast_mw - actual_mw.reshape(len(forecast_mw), -1).mean(axis=1),
        )


def costs(day: Day) -> Iterator[Reading]:
    last = day.store.last
    for part in COST_PARTS:
        yield "cost_per_hour", part, day.binding(last, f"cost_{part}") / last.step_hours


def by_stage(name: str) -> Measure:
    """A variable with one value per interval, from the stages that have it."""

    def measure(day: Day) -> Iterator[Reading]:
        for stage in day.store.stages:
            if day.store.has(stage, name):
                yield name, stage.name, day.binding(stage, name)

    return measure
