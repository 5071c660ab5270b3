"""Which series files belong to the day-ahead and real-time data, and what they describe."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from festivpy.formats.draft import Draft
from festivpy.formats.rts_gmlc.minimums import Files, Minimums, classify
from festivpy.formats.rts_gmlc.periods import PeriodFile
from festivpy.formats.unused import Unused
from festivpy.tables import Problems, Row, Table, TableOptions, find_path, nearest, normal
from festivpy.tables.files import TABLE_SUFFIXES

_SERIES = {"real_time": "actual", "day_ahead": "day_ahead"}
_LOW, _HIGH, _INFLOW = "pmin mw", "pmax mw", "natural_inflow"

Found = dict[str, dict[Path, dict[str, None]]]  # by series, then by file: its objects


@dataclass(frozen=True)
class SeriesFiles:
    files: tuple[PeriodFile, ...]
    minimums: Minimums

    def __call__(self, from_s: int, to_s: int) -> list[pd.DataFrame]:
        frames: list[pd.DataFrame] = []
        problems = Problems()
        for file in self.files:
            with problems.catching():
                frames += file.read(from_s, to_s)
        problems.raise_if_any()
        return self.minimums.applied(frames, from_s, to_s)

    def holds(self, name: str) -> bool:
        return any(name in file.wanted for file in self.files)


def find_series(
    draft: Draft,
    pointers: Table | None,
    stores: Iterable[Row],
    products: Sequence[str],
    options: TableOptions,
    unused: Unused,
) -> dict[str, SeriesFiles]:
    """Also settles which renewables are must-take, and adds the series' files to the draft's."""
    areas = {normal(bus.part.area): bus.part.area for bus in draft.buses}
    units = {normal(unit.part.name): unit.part.name for unit in draft.units}
    for row in stores:  # the inflow of a CSP plant points at its store
        if unit := units.get(normal(row.text("GEN UID"))):
            units.setdefault(normal(row.text("Storage")), unit)
    renewable = {unit.part.name for unit in draft.units if unit.part.kind == "renewable"}
    objects = {
        "mw load": areas,
        "requirement": {name: name for name in products},
        _HIGH: units,
        _INFLOW: units,
        _LOW: {key: name for key, name in units.items() if name in renewable},
    }
    names = {**units, **areas, **objects["requirement"]}

    def as_files(found: Found) -> Files:
        return {
            series: tuple(
                PeriodFile(path, tuple(each), names, options) for path, each in by.items()
            )
            for series, by in found.items()
        }

    found = _pointed(draft.path, pointers, objects, unused) if pointers else ({}, {})
    highs, lows = map(as_files, found if pointers else (_by_name(draft.path, products), {}))
    every_file = [file for by in (highs, lows) for files in by.values() for file in files]
    draft.files += [file.path for file in every_file]
    used = {(file.path, name) for file in every_file for name in file.wanted}
    for file in every_file if unused.details else ():
        for name in (name for name in file.other_columns() if (file.path, name) not in used):
            unused.part("series columns that no pointer names", name)
    split = classify(draft, highs, lows)
    needed = {s: tuple(f for f in lows.get(s, ()) if split.keys() & set(f.wanted)) for s in highs}
    return {s: SeriesFiles(files, Minimums(needed[s], split)) for s, files in highs.items()}


def _pointed(
    folder: Path, pointers: Table, objects: Mapping[str, Mapping[str, str]], unused: Unused
) -> tuple[Found, Found]:
    """The series, and those of least output. `Scaling Factor` is not applied: they are in MW."""
    highs: Found = {}
    lows: Found = {}
    paths: dict[str, Path | None] = {}
    first: dict[tuple[object, ...], Row] = {}
    for row in sorted(pointers, key=lambda row: normal(row.text("Parameter")) == _INFLOW):
        series = _SERIES.get(row.choice("Simulation", _SERIES))
        target, relative = row.text("Object"), row.text("Data File")
        parameter, category = normal(row.text("Parameter")), normal(row.text("Category", ""))
        known = objects.get(parameter, {}) if category != "bus" else {}
        name = known.get(normal(target))
        earlier = first.setdefault((series, name, parameter == _LOW), row)
        if name is None or (earlier is not row and parameter == _INFLOW):
            hint = "" if name else nearest(target, known.values())
            label = f"row {row.row} ({row.text('Parameter')} of {target!r}{hint})"
            unused.part(f"{pointers.path.name} rows with no such object or parameter", label)
            continue
        if earlier.text("Data File") != relative:
            row.complain("Data File", f"row {earlier.row} names another file for {target!r}")
        if relative not in paths:
            path = find_path(folder, relative)
            paths[relative] = path and path.resolve()
            if path is None:
                row.complain("Data File", f"there is no file {relative}")
        if series and (path := paths[relative]):
            found = lows if parameter == _LOW else highs
            found.setdefault(series, {}).setdefault(path, {})[name] = None
    return highs, lows


def _by_name(folder: Path, products: Sequence[str]) -> Found:
    """With no pointer file: every DAY_AHEAD_* and REAL_TIME_* table, with all its columns."""
    found: Found = {}
    root = find_path(folder, "../timeseries_data_files")
    for path in sorted([*root.glob("*"), *root.glob("*/*")] if root else folder.iterdir()):
        name = normal(path.name)
        for prefix, series in _SERIES.items():
            if name.startswith(prefix) and name.endswith(TABLE_SUFFIXES):
                named = [p for p in products if name.split(".")[0].endswith(f"_{p}")]
                found.setdefault(series, {})[path.resolve()] = dict.fromkeys(named[:1])
    return found
