"""Reads a system in any format, applies the scenario's rules and checks the result."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf
from pathlib import Path
from types import MappingProxyType
from typing import Any

from festivpy.errors import InputError
from festivpy.formats.csv_folder import read_csv_folder
from festivpy.formats.dataset import Dataset
from festivpy.formats.draft import Draft
from festivpy.formats.festiv import is_festiv_workbook, read_festiv
from festivpy.formats.frames import FittedSeries
from festivpy.formats.line_rules import apply_line_rules
from festivpy.formats.matpower import packaged_case, read_matpower
from festivpy.formats.pglib_uc import read_pglib_uc
from festivpy.formats.pypsa import is_pypsa_folder, read_pypsa
from festivpy.formats.rts_gmlc import packaged_data, read_rts_gmlc, source_folder
from festivpy.formats.service import apply_service
from festivpy.formats.unit_rules import UnitRule, apply_rules, is_number
from festivpy.formats.validation import check_size, resolve_names, validated
from festivpy.system.grid import System
from festivpy.tables import Problems, TableOptions, limits, nearest
from festivpy.tables.files import find_table
from festivpy.tables.options import DETECT
from festivpy.tables.workbooks import is_workbook

FORMATS = ("csv", "rts-gmlc", "pglib-uc", "matpower", "pypsa", "festiv")
_SUFFIXES = {
    ".json": "pglib-uc",
    ".m": "matpower",
    ".nc": "pypsa",
    ".h5": "festiv",
    ".hdf5": "festiv",
}
_FOR_FORMATS = {"case": ("matpower",), "cost_segments": ("matpower", "pypsa")}
_OPTIONS = {
    "case": ("a name", lambda value: isinstance(value, str)),
    "cost_segments": (
        f"a whole number from 1 to {limits.MAX_SEGMENTS}",
        lambda value: isinstance(value, int) and 1 <= value <= limits.MAX_SEGMENTS,
    ),
    "out_of_service": ('"keep" or "drop"', lambda value: value in ("keep", "drop")),
    "copper_plate": ("true or false", lambda value: isinstance(value, bool)),
    "min_line_kv": ("a number of kV", lambda value: is_number(value) and value >= 0),
    "line_limit_scale": ("a number above 0", lambda value: is_number(value) and 0 < value < inf),
    "line_limits": (
        "a table of MW by line",
        lambda value: isinstance(value, Mapping) and all(map(is_number, value.values())),
    ),
}


def read_dataset(
    path: Path | None,
    format: str | None = None,
    *,
    options: TableOptions = DETECT,
    unit_rules: Sequence[UnitRule] = (),
    reader_options: Mapping[str, Any] = MappingProxyType({}),
) -> Dataset:
    """With no path, the data comes from the package that ships that format's test system."""
    settings = {key: value for key, value in reader_options.items() if value is not None}
    if path is not None and not path.exists():
        raise InputError(f"{path}: no such file or folder")
    format = format or _detect(path, settings)
    _check_settings(format, settings)
    draft = _read(path, format, options, settings)
    check_size(draft)
    names = frozenset(unit.part.name for unit in draft.units)
    apply_service(draft, settings.get("out_of_service"))
    scales = apply_rules(draft, unit_rules)
    resolve_names(draft)
    apply_line_rules(draft, settings)
    system = replace(validated(draft), base_mva=draft.base_mva)
    p_max_mw = {u.name: inf if u.series_is_inflow else u.p_max_mw for u in system.units}
    dropped = names.difference(p_max_mw)
    return Dataset(
        system,
        tuple(dict.fromkeys(draft.files)),
        {key: FittedSeries(load, scales, p_max_mw, dropped) for key, load in draft.series.items()},
        {name: _for_fleet(product, system) for name, product in draft.reserves.items()},
        dropped,
        scales,
        draft.defaults,
    )


def _detect(path: Path | None, settings: Mapping[str, Any]) -> str:
    if path is None:
        if "case" in settings:
            return "matpower"
        raise InputError("system: give a path, or a format whose data comes in a package")
    if format := foreign_format(path):
        return format
    if path.is_dir() or is_workbook(path):
        return "csv"
    endings = ", ".join([".xlsx", *_SUFFIXES])
    raise InputError(f"{path}: a system is a folder of tables, or a file ending in {endings}")


def foreign_format(path: Path) -> str | None:
    """The format of another tool that the file or folder is in, if any."""
    if path.is_dir():
        if is_pypsa_folder(path):
            return "pypsa"
        return "rts-gmlc" if not find_table(path, "units") and source_folder(path) else None
    if is_workbook(path):
        return "festiv" if is_festiv_workbook(path) else None
    return _SUFFIXES.get(Path(path.name.lower().removesuffix(".gz")).suffix)


def _check_settings(format: str, settings: Mapping[str, Any]) -> None:
    problems = Problems()
    if format not in FORMATS:
        problems.add(f"system.format: {format!r} is not one of {', '.join(FORMATS)}")
    for key, value in settings.items():
        if key not in _OPTIONS:
            problems.add(f"system.{key}: unknown key{nearest(key, _OPTIONS)}")
        elif not _OPTIONS[key][1](value):
            problems.add(f"system.{key}: must be {_OPTIONS[key][0]}, not {value!r}")
        elif format not in _FOR_FORMATS.get(key, (format,)):
            formats = " or ".join(_FOR_FORMATS[key])
            problems.add(f"system.{key}: is for the {formats} format, not {format}")
    problems.raise_if_any()


def _read(
    path: Path | None, format: str, options: TableOptions, settings: Mapping[str, Any]
) -> Draft:
    if format == "rts-gmlc":
        return read_rts_gmlc(path or packaged_data(), options, packaged=path is None)
    if "case" in settings:
        if path:
            raise InputError("system: give a path or a case, not both")
        path = packaged_case(settings["case"])
    if path is None:
        raise InputError(f"system: the {format} format needs a path")
    if format == "matpower":
        return read_matpower(path, settings.get("cost_segments", 3), packaged="case" in settings)
    if format == "pypsa":
        return read_pypsa(path, settings.get("cost_segments", 3))
    if format == "festiv":
        return read_festiv(path)
    if format == "pglib-uc":
        return read_pglib_uc(path)
    return read_csv_folder(path, options)


def _for_fleet(product: Mapping[str, Any], system: System) -> Mapping[str, Any]:
    """Drops eligible unit types that this fleet lacks, which would be reported as mistakes."""
    if "unit_type" not in product.get("eligible", {}):
        return product
    present = {unit.unit_type for unit in system.units}
    types = [name for name in product["eligible"]["unit_type"] if name in present]
    return {**product, "eligible": {"unit_type": types}} if types else product
