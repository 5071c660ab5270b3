"""The tables of an export: a row for each observation and a column for each variable."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from festivpy.analysis.measures import fuel_use_mmbtu
from festivpy.analysis.settlement.table import settlement_table
from festivpy.analysis.summary import summarise
from festivpy.cube import netcdf
from festivpy.cube.catalogue import CLOCK
from festivpy.cube.period import Period
from festivpy.cube.store import Store
from festivpy.system.timeline import Stage

_STATIC = {"unit": "unit", "node": "bus", "line": "line", "product": "product"}


@dataclass(frozen=True)
class Table:
    name: str
    rows: int  # known before anything is read; 0 for a table that is always small
    columns: Mapping[str, tuple[str, str]]  # units and meaning
    frames: Callable[[], Iterable[pd.DataFrame]]


def variables_of(store: Store, stage: Stage) -> list[str]:
    return [name for name, dataset in store.file[stage.name].items() if not dataset.is_scale]


def stage_tables(period: Period, stage: Stage, variables: Sequence[str]) -> Iterator[Table]:
    """Binding intervals, with a table for each set of dimensions."""
    store, by_dims = period.store, defaultdict(list)
    for name in variables_of(store, stage):
        if not variables or name in variables:
            by_dims[netcdf.dims_of(store.file[stage.name][name])[1:]].append(name)
    for dims, names in sorted(by_dims.items()):
        if (table := _stage_table(period, stage, dims, names)).rows:
            yield table


def _stage_table(period: Period, stage: Stage, dims: tuple[str, ...], names: list[str]) -> Table:
    store, group = period.store, period.store.file[stage.name]
    has_steps = dims[:1] == ("step",)
    dims, step_s = (dims[1:], stage.resolution_s) if has_steps else (dims, stage.every_s)
    labels = [netcdf.read(group[dim]) for dim in dims]
    kept = np.ones([len(along) for along in labels], dtype=bool)
    if dims == ("product", "unit"):  # most units may not provide most products
        kept = store.system.eligible
    cells = np.flatnonzero(kept)
    positions = np.unravel_index(cells, kept.shape) if dims else ()

    def frames() -> Iterator[pd.DataFrame]:
        for day in period:
            times_s = np.arange(day.start_s, day.end_s, step_s)
            columns: dict[str, Any] = {"time": _times(np.repeat(times_s, len(cells)))}
            for dim, along, at in zip(dims, labels, positions, strict=True):
                columns[dim] = pd.Categorical.from_codes(np.tile(at, len(times_s)), along)
            for name in names:
                values = day.binding(stage, name) if has_steps else day.runs(stage, name)
                values = values.reshape(len(times_s), -1)[:, cells].ravel()
                columns[name] = _times(values) if group[name].attrs["units"] == CLOCK else values
            yield pd.DataFrame(columns)

    span_s = sum(day.end_s - day.start_s for day in period)
    suffix = "_".join(dims if has_steps else ("runs", *dims)) or "intervals"
    meanings = {name: _meaning(group[name]) for name in names}
    return Table(f"{stage.name}_{suffix}", -(-span_s // step_s) * len(cells), meanings, frames)


def whole_run_tables(store: Store) -> Iterator[Table]:
    def summary() -> Iterator[pd.DataFrame]:
        rows = list(_flat(summarise(store)))
        yield pd.DataFrame(rows, columns=["section", "key", "value"], dtype=object)

    yield Table("summary", 0, {"value": ("", "the summary of the whole run")}, summary)
    yield Table(
        "settlement",
        len(store.system.unit),
        {"energy_mwh": ("MWh", "net output over the whole run; the other columns are in $")},
        lambda: [settlement_table(store, "unit").reset_index()],
    )
    if "heat_rate" in store.system:
        yield _fuel_table(store)
    yield _group_table(store, "events", "events", ["time", "kind", "unit", "power"])
    for dim, name in _STATIC.items():
        along = [n for n, data in store.file["system"].items() if netcdf.dims_of(data) == (dim,)]
        if len(getattr(store.system, dim)):
            along.remove(dim)
            yield _group_table(store, f"system_{name}", "system", [dim, *along])


def _fuel_table(store: Store) -> Table:
    system = store.system
    rates = {}
    if "emission_rate" in system:
        rates = dict(zip(system.pollutant, system.emission_rate, strict=True))

    def frames() -> Iterator[pd.DataFrame]:
        mmbtu = sum(fuel_use_mmbtu(day).sum(axis=0) for day in store.days())
        columns = {"unit": system.unit, "fuel": system.fuel, "fuel_mmbtu": mmbtu}
        columns |= {f"{name}_t": rate * mmbtu for name, rate in rates.items()}
        yield pd.DataFrame(columns).loc[system.thermal]

    meanings = {"fuel_mmbtu": ("MMBtu", "fuel burnt over the whole run, starts included")}
    meanings |= {f"{name}_t": ("t", f"emissions of {name} over the whole run") for name in rates}
    return Table("fuel", int(system.thermal.sum()), meanings, frames)


def _group_table(store: Store, name: str, group: str, variables: Sequence[str]) -> Table:
    columns, meanings = {}, {}
    for variable in variables:
        dataset, column = store.file[group][variable], _STATIC.get(variable, variable)
        values = netcdf.read(dataset)
        columns[column] = _times(values) if dataset.attrs["units"] == CLOCK else values
        meanings[column] = _meaning(dataset)
    frame = pd.DataFrame(columns)
    return Table(name, len(frame), meanings, lambda: [frame])


def _flat(value: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, str, Any]]:
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _flat(item, (*path, str(key)))
    else:
        yield path[0], ".".join(path[1:]), value


def _meaning(dataset: Any) -> tuple[str, str]:
    return {CLOCK: "time", "1": ""}.get(u := dataset.attrs["units"], u), dataset.attrs["long_name"]


def _times(times_s: np.ndarray) -> np.ndarray:
    return times_s.astype("datetime64[s]")
