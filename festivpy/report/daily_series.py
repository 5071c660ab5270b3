"""What the charts over time take from one day of the cube."""

from collections.abc import Iterator, Sequence

import numpy as np

from festivpy.analysis.measures import delivered_mw, net_load_parts_mw
from festivpy.analysis.summary.reserves import Reserves
from festivpy.cube.catalogue import COST_PARTS
from festivpy.cube.store import Day, Store
from festivpy.report.series import Measure, Reading
from festivpy.system.timeline import Stage
from festivpy.system.units import Phase


def generation(stage: Stage) -> Measure:
    def measure(day: Day) -> Iterator[Reading]:
        fuels, power_mw = day.system.fuel_or_kind, delivered_mw(day, stage)
        for fuel in np.unique(fuels).tolist():
            yield "fuel", fuel, np.maximum(power_mw[:, fuels == fuel], 0).sum(axis=1)
        yield "balance", "charging", np.minimum(power_mw, 0).sum(axis=1)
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
            load_mw = np.maximum(day.binding(stage, "load"), 0)
            weights = np.where(load_mw.any(axis=1, keepdims=True), load_mw, 1)
            yield "lmp", stage.name, np.average(lmp, axis=1, weights=weights)
            if stage is day.store.last:
                yield "lmp_range", "min", lmp.min(axis=1)
                yield "lmp_range", "max", lmp.max(axis=1)

    return measure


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
