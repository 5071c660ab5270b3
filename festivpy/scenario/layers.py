"""TOML tables, and how a later one is laid over an earlier one."""

import tomllib
from collections.abc import Mapping
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np

from festivpy.errors import InputError
from festivpy.scenario.schema import requirement, series
from festivpy.scenario.schema.base import Written
from festivpy.scenario.schema.reserves import PRICING
from festivpy.tables.encodings import decode
from festivpy.tables.files import TABLE_SUFFIXES, read_bytes

Layer = dict[str, Any]
# Stating one key of such a group withdraws the others that an earlier layer stated.
_ALTERNATIVES = {"reserves": (PRICING, ("zone", "zones")), "system": (("path", "case"),)}
_ACCUMULATING = (("system", "units"), ("system", "add"))


def read_layer(path: Path) -> Layer:
    if path.suffix.lower() in (".h5", *TABLE_SUFFIXES):
        what = "a result" if path.suffix.lower() == ".h5" else "a table"
        raise InputError(f"{path}: this is {what}, where a TOML file is needed")
    text = decode(path, read_bytes(path), None)
    try:
        table = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        pasted = {"\u00a0", "“", "”"}.intersection(text)
        hint = "; retype any no-break spaces and curly quotes" if pasted else ""
        if "hex value" in str(error) or "Unescaped" in str(error):
            hint = "; write a Windows path with / or between single quotes"
        raise InputError(f"{path}: not valid TOML: {error}{hint}") from None
    return written_in(table, (path.resolve().parent,))


def written_in(value: Any, folders: tuple[Path, ...]) -> Any:
    """A copy in TOML's own types, whose paths stay relative to where they were written."""
    if isinstance(value, Mapping):
        return {str(key): written_in(part, folders) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [written_in(part, folders) for part in value]
    if isinstance(value, str | PathLike):
        text = Written(fspath(value))
        text.folders = folders
        return text
    return value.item() if isinstance(value, np.generic) else value


def nested(key: str, value: object) -> Layer:
    """The table that a dotted key stands for. Quote a part that holds a dot, as in TOML."""
    try:
        table, parts = tomllib.loads(f"{key} = 0"), []
        while isinstance(table, dict):
            ((part, table),) = table.items()
            parts.append(part)
    except ValueError:
        parts = [part.strip() for part in key.split(".")]
    if not all(parts):
        raise InputError(f"{key!r} is not a dotted key such as solver.gap")
    layer = {parts.pop(): value}
    while parts:
        layer = {parts.pop(): layer}
    return layer


def merge(old: Layer, new: Layer, place: tuple[str, ...] = ()) -> Layer:
    """Tables merge key by key, None removes a key, and anything else replaces."""
    merged = dict(old)
    for group in _ALTERNATIVES.get(place[0], ()) if place else ():
        if any(new.get(key) is not None and new[key] is not False for key in group):
            merged = {key: value for key, value in merged.items() if key not in group}
    for key, value in new.items():
        here = (*place, key)
        if value is None:
            merged.pop(key, None)
        elif here in _ACCUMULATING and value and isinstance(value, list):
            earlier = merged.get(key)
            merged[key] = [*earlier, *value] if isinstance(earlier, list) else value
        elif isinstance(value, dict):
            merged[key] = merge(_kept(merged.get(key), value, here), value, here)
        else:
            merged[key] = value
    return merged


def _kept(old: object, new: Layer, place: tuple[str, ...]) -> Layer:
    """The old table to merge into, or none if the new names another source, method or selection."""
    origins: tuple[str, ...] = ()
    if old is None or place[-1] in ("eligible", "units") or place == ("timeline",):
        return {}
    if place[0] == "series" and len(place) == 2:
        old, origins = series.as_source(old), series.ORIGINS
    elif place[0] == "reserves" and place[-1] == "requirement":
        old, origins = requirement.as_requirement(old), requirement.ORIGINS
    if not isinstance(old, dict):
        return {}
    changed = any(key in new and key not in old for key in origins)
    changed |= bool(origins) and new.get("method", old.get("method")) != old.get("method")
    return {} if changed else old
