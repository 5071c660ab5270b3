"""Which series files belong to the day-ahead and real-time data, and what they describe."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from festivpy.formats.draft import Draft
from festivpy.formats.rts_gmlc.periods import PeriodFile
from festivpy.tables import Problems, Row, Table, TableOptions, find_path, nearest, normal
from festivpy.tables.files import TABLE_SUFFIXES
from festivpy.tables.problems import some, warn

_SERIES = {"real_time": "actual", "day_ahead": "day_ahead"}
_PARAMETERS = ("pmax mw", "pmin mw", "natural_inflow", "mw load", "requirement")


@dataclass(frozen=True)
class SeriesFiles:
    files: tuple[PeriodFile, ...]

    def __call__(self, from_s: int, to_s: int) -> list[pd.DataFrame]:
        frames: list[pd.DataFrame] = []
        problems = Problems()
        for file in self.files:
            with problems.catching():
                frames += file.read(from_s, to_s)
        problems.raise_if_any()
        return frames

    def holds(self, name: str) -> bool:
        return any(name in file.wanted for file in self.files)


def must_take_units(pointers: Table | None) -> set[str]:
    rows = (row for row in pointers or () if normal(row.text("Parameter")) == "pmin mw")
    return {normal(row.text("Object")) for row in rows}


def find_series(
    draft: Draft,
    pointers: Table | None,
    stores: Iterable[Row],
    products: Sequence[str],
    options: TableOptions,
) -> dict[str, SeriesFiles]:
    known = [*(bus.part.area for bus in draft.buses), *(unit.part.name for unit in draft.units)]
    names = {normal(name): name for name in (*known, *products)}
    for row in stores:  # the inflow of a CSP plant points at its store
        if unit := names.get(normal(row.text("GEN UID"))):
            names.setdefault(normal(row.text("Storage")), unit)
    found = _pointed(draft.path, pointers, names) if pointers else _by_name(draft.path, products)
    return {
        series: SeriesFiles(
            tuple(PeriodFile(path, tuple(wanted), names, options) for path, wanted in files.items())
        )
        for series, files in found.items()
    }


def _pointed(
    folder: Path, pointers: Table, names: Mapping[str, str]
) -> dict[str, dict[Path, dict[str, None]]]:
    """`Scaling Factor` is not applied: the files are already in MW."""
    found: dict[str, dict[Path, dict[str, None]]] = {}
    paths: dict[str, Path | None] = {}
    unused: list[str] = []
    for row in pointers:
        series = _SERIES.get(row.choice("Simulation", _SERIES))
        target, relative = row.text("Object"), row.text("Data File")
        if normal(target) not in names or normal(row.text("Parameter")) not in _PARAMETERS:
            hint = "" if unused or normal(target) in names else nearest(target, names.values())
            unused.append(f"row {row.row} ({row.text('Parameter')} of {target!r}{hint})")
            continue
        if relative not in paths:
            path = find_path(folder, relative)
            paths[relative] = path and path.resolve()
            if path is None:
                row.complain("Data File", f"there is no file {relative}")
        if series and (path := paths[relative]):
            found.setdefault(series, {}).setdefault(path, {})[names[normal(target)]] = None
    if unused:
        warn(f"{pointers.path}: no such object or parameter, so not used: {some(unused, 3)}")
    return found


def _by_name(folder: Path, products: Sequence[str]) -> dict[str, dict[Path, dict[str, None]]]:
    """With no pointer file: every DAY_AHEAD_* and REAL_TIME_* table, with all its columns."""
    found: dict[str, dict[Path, dict[str, None]]] = {}
    root = find_path(folder, "../timeseries_data_files")
    for path in sorted([*root.glob("*"), *root.glob("*/*")]) if root else ():
        name = normal(path.name)
        for prefix, series in _SERIES.items():
            if name.startswith(prefix) and name.endswith(TABLE_SUFFIXES):
                named = [p for p in products if name.split(".")[0].endswith(f"_{p}")]
                found.setdefault(series, {})[path.resolve()] = dict.fromkeys(named[:1])
    return found
