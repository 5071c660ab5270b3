"""One kind of component, which remembers the attributes that were asked for."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import isnan, nan
from pathlib import Path

import numpy as np
import pandas as pd

from festivpy.errors import InputError
from festivpy.formats.pypsa.export import Export
from festivpy.formats.unused import Unused

_RESULTS = frozenset(
    [
        "p",
        "q",
        "e",
        "p0",
        "p1",
        "q0",
        "q1",
        "p_dispatch",
        "p_store",
        "state_of_charge",
        "spill",
        "status",
        "start_up",
        "shut_down",
        "v_mag_pu",
        "v_ang",
        "marginal_price",
        "control",
        "generator",
        "sub_network",
        "v_nom",
        "x_pu",
        "r_pu",
        "g_pu",
        "b_pu",
        "x_pu_eff",
        "r_pu_eff",
    ]
)
_FLAGS = {"true": 1.0, "false": 0.0}
RESULTS = "the results of an earlier solve"


class Components:
    def __init__(self, path: Path, export: Export, kind: str, steps: int, unused: Unused) -> None:
        self.path, self.kind, self.steps, self.unused = path, kind, steps, unused
        self.static = export.static.pop(kind, pd.DataFrame())
        self.series = export.series.pop(kind, {})
        self.asked: set[str] = set()
        self._texts: dict[str, list[str]] = {}
        self._numbers: dict[str, np.ndarray | None] = {}
        self._timed: dict[str, dict[str, np.ndarray]] = {}

    def __iter__(self) -> Iterator["Component"]:
        return (Component(self, k, str(name)) for k, name in enumerate(self.static.index))

    def active(self, size: str) -> Iterator["Component"]:
        """`size` is the attribute that gives the MW of those left out."""
        for one in self:
            if one.number("active", 1.0):
                yield one
            else:
                self.unused.part(f"inactive {self.kind}", one.name, one.values(size, 0.0).max())

    def texts(self, attribute: str) -> list[str]:
        if attribute not in self._texts:
            self.asked.add(attribute)
            cells = self.static.get(attribute, [""] * len(self.static))
            self._texts[attribute] = ["" if pd.isna(cell) else str(cell) for cell in cells]
        return self._texts[attribute]

    def column(self, attribute: str) -> np.ndarray | None:
        if attribute not in self._numbers:
            self.asked.add(attribute)
            cells, where = self.static.get(attribute), f"{self.path}, {self.kind}.{attribute}"
            self._numbers[attribute] = None if cells is None else _as_numbers(cells, where)
        return self._numbers[attribute]

    def timed(self, attribute: str) -> dict[str, np.ndarray]:
        if attribute not in self._timed:
            frame = self.series.get(attribute, pd.DataFrame())
            where = f"{self.path}, {self.kind}-{attribute}"
            if frame.size and len(frame) != self.steps:
                raise InputError(f"{where}: has {len(frame)} rows for {self.steps} snapshots")
            for name in frame.columns.difference(self.static.index.astype(str)):
                self.unused.part(f"{self.kind}-{attribute} columns that name nothing", name)
            self._timed[attribute] = {
                str(name): _as_numbers(values, f"{where}, column {name!r}")
                for name, values in frame.items()
            }
        return self._timed[attribute]

    def note_the_rest(self) -> None:
        filled = (name for name in self.static if _holds_something(self.static[name]))
        rest = [str(name) for name in filled if name not in self.asked]
        rest += [
            name for name, frame in self.series.items() if name not in self._timed and frame.size
        ]
        inputs = [name for name in dict.fromkeys(rest) if not _is_result(name)]
        if inputs:
            self.unused.other(f"{self.kind} [{', '.join(inputs)}]")
        if any(name in self.series and _is_result(name) for name in rest):
            self.unused.other(RESULTS)


@dataclass(frozen=True)
class Component:
    table: Components
    position: int
    name: str

    @cached_property
    def where(self) -> str:
        return f"{self.table.path}, {self.table.kind} row {self.position + 1}"

    def text(self, attribute: str) -> str:
        return self.table.texts(attribute)[self.position]

    def number(self, attribute: str, default: float = nan) -> float:
        column = self.table.column(attribute)
        value = nan if column is None else float(column[self.position])
        return default if isnan(value) else value

    def values(self, attribute: str, default: float = nan) -> np.ndarray:
        """By snapshot. A series takes the place of the static value."""
        static = self.number(attribute, default)
        values = self.table.timed(attribute).get(self.name)
        if values is None:
            return np.full(self.table.steps, static)
        return np.where(np.isnan(values), static, values)

    def steady(self, attribute: str, default: float = nan) -> float:
        """One value for an attribute that festivpy cannot vary over time: its mean."""
        if self.name not in self.table.timed(attribute):
            return self.number(attribute, default)
        values = self.values(attribute, default)
        if np.isnan(values).all():
            return default
        if np.nanmin(values) < np.nanmax(values):
            self.note(f"changes of {self.table.kind} {attribute} over time")
            return float(np.nanmean(values))
        return float(np.nanmax(values))

    def capacity(self, attribute: str) -> float:
        """An extendable component has its optimised size, if the network was solved."""
        size = self.number(attribute, 0.0)
        if self.number(f"{attribute}_extendable", 0.0):
            size = self.number(f"{attribute}_opt", size)
            self.note(f"{attribute}_extendable of {self.table.kind}, which keep their size", size)
        return size

    def note(self, what: str, mw: float = 0.0) -> None:
        self.table.unused.part(what, self.name, mw)


def varies(values: np.ndarray) -> bool:
    return bool(values.min() < values.max())


def _as_numbers(cells: pd.Series, where: str) -> np.ndarray:
    try:
        return cells.to_numpy(dtype=float)
    except (ValueError, TypeError):
        pass
    numbers = []
    for row, cell in enumerate(cells.fillna("").astype(str).str.strip().str.lower(), 1):
        try:
            numbers.append(_FLAGS[cell] if cell in _FLAGS else float(cell or "nan"))
        except ValueError:
            raise InputError(f"{where}, row {row}: {cell!r} is not a number") from None
    return np.array(numbers)


def _holds_something(cells: pd.Series) -> bool:
    return bool((cells.notna() & (cells.astype(str) != "")).any())


def _is_result(attribute: str) -> bool:
    return attribute in _RESULTS or attribute.startswith("mu_") or attribute.endswith("_opt")
