"""Puts a network together."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from festivpy.errors import InputError
from festivpy.formats.draft import WHOLE_SYSTEM, Draft, Located, Part
from festivpy.formats.frames import constant_frame, regular_frame, whole_days
from festivpy.formats.links import REVERSE_LOSS, keep_buses_apart
from festivpy.formats.pypsa.branches import BASE_MVA, BranchReader
from festivpy.formats.pypsa.components import Component, Components
from festivpy.formats.pypsa.export import Export, read_export
from festivpy.formats.pypsa.generators import UnitReader
from festivpy.formats.pypsa.snapshots import Snapshots, read_snapshots
from festivpy.formats.unused import Unused
from festivpy.system.grid import Bus
from festivpy.tables import normal
from festivpy.tables.files import find_table
from festivpy.tables.problems import some, warn

_TYPES = ("line_types", "transformer_types")
_KINDS = (
    "buses",
    "loads",
    "generators",
    "storage_units",
    "lines",
    "transformers",
    "links",
    *_TYPES,
)
_NO_REACTANCE = 1e-4  # stands for 0, as a share of the smallest reactance that is given


def is_pypsa_folder(path: Path) -> bool:
    marks = ("network.csv", "snapshots.csv", "loads.csv")
    exported = (path / "generators.csv").is_file() and any((path / m).is_file() for m in marks)
    return exported and not find_table(path, "units")


def pypsa_snapshots(path: Path) -> Snapshots:
    return read_snapshots(path, read_export(path).snapshots, Unused())


def read_pypsa(path: Path, cost_segments: int) -> Draft:
    export, unused = read_export(path), Unused()
    if "scenarios" in export.static:
        raise InputError(f"{path}: has scenarios; export one of them")
    if "buses" not in export.static:
        raise InputError(f"{path}: has no buses; is it a network that PyPSA exported?")
    start_s, step_s, steps = read_snapshots(path, export.snapshots, unused)
    tables = {kind: Components(path, export, kind, steps, unused) for kind in _KINDS}
    draft = Draft(path, files=export.files, base_mva=BASE_MVA)
    buses = {row.name: row for row in tables["buses"]}

    units = UnitReader(step_s, cost_segments, fixes_output=not export.version.startswith("0."))
    _add(draft, draft.units, tables["generators"], "p_nom", lambda row, _: units.generator(row))
    _add(draft, draft.units, tables["storage_units"], "p_nom", units.storage)
    branches = BranchReader(buses, {kind: tables[kind] for kind in _TYPES})
    _add(draft, draft.lines, tables["lines"], "s_nom", branches.line)
    _add(draft, draft.lines, tables["transformers"], "s_nom", branches.transformer)
    _add(draft, draft.lines, tables["links"], "p_nom", branches.link)
    _fill_reactances(draft)
    load_mw = _bus_loads(draft, tables["loads"], units.fixed_load_mw, buses)
    draft.buses = [Located(_bus(row, load_mw.get(name)), row.where) for name, row in buses.items()]
    keep_buses_apart(draft)

    loads = {f"bus:{name}": mw for name, mw in load_mw.items()} or {WHOLE_SYSTEM: np.zeros(steps)}
    columns = {**loads, **units.columns, **branches.columns}
    if steps == 1:
        draft.series["actual"] = partial(
            constant_frame, path, {k: v[0] for k, v in columns.items()}
        )
    else:
        frame = regular_frame(path, start_s or 0, step_s, columns)
        draft.series["actual"] = partial(whole_days, frame)
    draft.defaults["undated"] = start_s is None
    _note_the_rest(export, tables.values(), unused)
    unused.warn(path)
    if branches.two_way_and_lossy:
        warn(f"{path}, {some(branches.two_way_and_lossy, 3)}: {REVERSE_LOSS.format(tool='PyPSA')}")
    return draft


def _add(
    draft: Draft,
    parts: list[Located[Part]],
    table: Components,
    size: str,
    read: Callable[[Component, str], list[Part]],
) -> None:
    """A name that another kind of component has taken gets its own kind in front."""
    taken = {normal(located.part.name) for located in parts}
    for row in table.active(size):
        name = f"{table.kind[:-1]} {row.name}" if normal(row.name) in taken else row.name
        try:
            parts += [Located(part, row.where) for part in read(row, name)]
        except InputError:
            raise
        except (ValueError, ZeroDivisionError) as error:
            draft.problems.add(f"{row.where}, {row.name!r}: {error}")


def _fill_reactances(draft: Draft) -> None:
    """Replaces a reactance of 0, which PyPSA allows, with a very small one."""
    least = min((abs(line.part.reactance) or 1.0 for line in draft.lines), default=1.0)
    for k, line in enumerate(draft.lines):
        if not line.part.reactance and not line.part.dc:
            draft.lines[k] = Located(
                replace(line.part, reactance=_NO_REACTANCE * least), line.where
            )


def _bus_loads(
    draft: Draft, loads: Components, others: list[tuple[str, np.ndarray]], buses: Iterable[str]
) -> dict[str, np.ndarray]:
    known, by_bus = set(buses), dict[str, np.ndarray]()
    parts = [(bus, mw) for bus, mw in others if mw.any()]
    for row in loads.active("p_set"):
        parts.append((row.text("bus"), -row.number("sign", -1.0) * row.values("p_set", 0.0)))
        if row.text("bus") not in known:
            draft.problems.add(f"{row.where}, {row.name!r}: bus {row.text('bus')!r} is not a bus")
    for bus, mw in parts:
        by_bus[bus] = by_bus.get(bus, 0.0) + mw
    return by_bus


def _bus(row: Component, load_mw: np.ndarray | None) -> Bus:
    weight = 0.0 if load_mw is None else max(float(load_mw.mean()), 0.0)
    bus = Bus(row.name, WHOLE_SYSTEM, weight, row.number("v_nom", 0.0))
    x, y = row.number("x", 0.0), row.number("y", 0.0)
    in_degrees = (x or y) and abs(x) <= 360 and abs(y) <= 90
    return replace(bus, latitude=y, longitude=x) if in_degrees else bus


def _note_the_rest(export: Export, tables: Iterable[Components], unused: Unused) -> None:
    for table in tables:
        table.note_the_rest()
    for kind, frame in export.static.items():
        label = kind
        if "e_nom" in frame:
            label = f"{kind} of {pd.to_numeric(frame['e_nom'], errors='coerce').sum():,g} MWh"
        for name in frame.index if kind != "sub_networks" else ():
            unused.part(label, str(name))
    for name in (*export.others, *(kind for kind in export.series if kind not in export.static)):
        unused.other(name)
