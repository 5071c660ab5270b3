"""Gives a system what changes over time: prices, storage targets and its kinds of series."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from festivpy.errors import InputError
from festivpy.forecasts.feed import StageFeed
from festivpy.forecasts.resample import Grid
from festivpy.formats.dataset import Dataset
from festivpy.scenario.dated import DatedFiles
from festivpy.scenario.fuels import with_fuel_prices
from festivpy.scenario.schema.fuels import StorageSpec
from festivpy.scenario.schema.root import ScenarioSpec
from festivpy.system.conditions import INFLOW, LIMIT, OFFER
from festivpy.system.grid import System
from festivpy.tables import Problems, TableOptions, nearest, normal


def with_dated_values(
    dataset: Dataset, spec: ScenarioSpec, days: Grid, problems: Problems
) -> Dataset:
    """`[fuels]`, `[emissions]` and `[storage]`."""
    options, system = TableOptions(**dict(spec.files)), dataset.system
    files = DatedFiles(options, spec.timezone, days.start_s, days.end_s, [*dataset.files])
    with problems.catching():
        system = with_fuel_prices(system, spec.fuels or {}, spec.emissions or {}, files)
    with problems.catching():
        system = _with_storage(system, spec.storage or {}, files)
    return replace(dataset, system=system, files=tuple(files.files))


def with_series(system: System, feeds: Iterable[StageFeed]) -> System:
    """Notes the units and lines for which some stage has an offer, an inflow or a limit."""
    having: dict[str, set[int]] = {OFFER: set(), INFLOW: set(), LIMIT: set()}
    for feed in feeds:
        for key, columns in feed.prefixed.items():
            having[key].update(columns.positions)
    schedules = replace(
        system.schedules,
        offered_units=tuple(sorted(having[OFFER])),
        inflow_units=tuple(sorted(having[INFLOW])),
        rated_lines=tuple(sorted(having[LIMIT])),
    )
    return replace(system, schedules=schedules)


def _with_storage(system: System, specs: Mapping[str, StorageSpec], files: DatedFiles) -> System:
    stores = {normal(system.units[g].name): g for g in system.of_kind("storage")}
    targets, values = {}, {}
    for name, spec in specs.items():
        if (g := stores.get(normal(name))) is None:
            hint = nearest(name, (system.units[g].name for g in stores.values()))
            raise InputError(f"storage.{name}: no storage unit has this name{hint}")
        full_mwh = system.units[g].energy_mwh
        if isinstance(spec.target_mwh, float) and spec.target_mwh > full_mwh:
            raise InputError(f"storage.{name}.target_mwh: is above the store's {full_mwh:g} MWh")
        if spec.target_mwh is not None:
            targets[g] = files.value(spec.target_mwh, "target_mwh", full_mwh)
        if spec.water_value is not None:
            values[g] = files.value(spec.water_value, "water_value")
    schedules = replace(system.schedules, targets_mwh=targets, water_values=values)
    return replace(system, schedules=schedules)
