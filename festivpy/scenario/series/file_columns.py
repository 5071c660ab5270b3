"""From the headers of a series file to columns of the system, in MW."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from festivpy.errors import InputError
from festivpy.forecasts.columns import Column
from festivpy.scenario.schema.series import SourceSpec
from festivpy.scenario.series.data import value_targets
from festivpy.scenario.series.names import ColumnNames
from festivpy.scenario.series.sheets import Sheet
from festivpy.system.clock import HOUR
from festivpy.tables import Problems, nearest, normal
from festivpy.tables.header_units import split_unit
from festivpy.tables.problems import warn, warn_unused


@dataclass(frozen=True)
class FileColumns:
    sheet: Sheet
    spec: SourceSpec
    names: ColumnNames
    key: str

    def by_header(self, dropped: Collection[str]) -> dict[Column, np.ndarray]:
        """Passes over the columns of units that a rule has `dropped`."""
        problems, targets = Problems(), {}
        for header, names in value_targets(self.spec).values():
            with problems.catching():
                targets[self._row(header, "columns")] = names
        gone, unused = set(map(normal, dropped)), []
        totals: dict[Column, np.ndarray] = {}
        for row, header in enumerate(self.sheet.headers):
            whole = row not in targets and not self._states_its_unit(header, gone)
            names = targets.get(row, [header if whole else split_unit(header)[0]])
            if all(_subject(name) in gone and not self._find(name) for name in names):
                unused.append(f"column {header!r}")
                continue
            with problems.catching():
                values = self.sheet.values[row] if whole else self._mw(row, named=row in targets)
                where = f"{self.sheet.label}, column {header!r}"
                for column, share in self._shares(names, where, bool(values.any())):
                    totals[column] = totals.get(column, 0.0) + share * values
        problems.raise_if_any()
        warn_unused(self.sheet.label, unused, "a unit rule drops its unit")
        return totals

    def chosen_mw(self, header: str) -> np.ndarray:
        return self._mw(self._row(header, "column"), named=True)

    def requirement(self, name: str) -> dict[Column, np.ndarray]:
        """Of a product, or of `product.zone`: the columns so headed, or else the only one."""
        sheet, own = self.sheet, self.names.find(f"reserve:{name}", self.key)
        if self.spec.column is not None:
            return {own: self.chosen_mw(self.spec.column)}
        mapped = {self._row(h, "columns"): to[0] for h, to in value_targets(self.spec).values()}
        found = {}
        for row, header in enumerate(sheet.headers):
            bare = normal(mapped.get(row) or split_unit(header)[0])
            zone = bare.removeprefix(f"{own.name}.")
            if bare in (own.name, own.name.rpartition(".")[2]):
                found[own] = self._mw(row)
            elif column := self._find(f"reserve:{name}.{zone}"):
                found[column] = self._mw(row)
        if not found and len(sheet.headers) > 1:
            raise InputError(
                f"{sheet.label}: none of its columns is {name!r}; choose one with "
                f'requirement = {{ file = ..., column = "{sheet.headers[0]}" }}'
            )
        return found or {own: self._mw(0)}

    def _row(self, header: str, key: str) -> int:
        headers = self.sheet.headers
        for spellings in (headers, [split_unit(other)[0] for other in headers]):
            with suppress(ValueError):
                return list(map(normal, spellings)).index(normal(header))
        hint = nearest(header, headers)
        raise InputError(f"{self.key}.{key}: {self.sheet.label} has no column {header!r}{hint}")

    def _find(self, name: str) -> Column | None:
        with suppress(InputError):
            return self.names.find(name, "", own=True)
        return None

    def _states_its_unit(self, header: str, gone: Collection[str]) -> bool:
        """As `East (MW)` does, unless that is the very name of something."""
        name, unit = split_unit(header)
        fitting = ("$/MWh",) if normal(name).startswith("offer:") else ("MW", "MWh")
        if unit is None or unit.unit not in fitting:
            return False
        if _subject(header) in gone or _subject(header) in self._system_names:
            return False
        return _subject(name) in gone or bool(self._find(name)) or not self._find(header)

    @cached_property
    def _system_names(self) -> set[str]:
        system = self.names.system
        parts = [part.name for parts in (system.units, system.buses) for part in parts]
        return set(map(normal, [*parts, *(bus.area for bus in system.buses)]))

    def _mw(self, row: int, named: bool = False) -> np.ndarray:
        """A column that the scenario has `named` and scaled may have been converted by hand."""
        header, values = self.sheet.headers[row], self.sheet.values[row]
        unit = split_unit(header)[1]
        if unit is None or unit.unit not in ("MW", "MWh", "$/MWh"):
            return values
        factor = unit.factor * (HOUR / self.sheet.step_s if unit.unit == "MWh" else 1)
        if factor != 1 and named and isinstance(self.spec.scale, float) and self.spec.scale != 1:
            warn(
                f"{self.sheet.label}, column {header!r}: scale is taken to convert it to MW; "
                "without scale, the unit in its header does"
            )
            return values
        return values if factor == 1 else values * factor

    def _shares(self, names: list[str], where: str, in_use: bool) -> list[tuple[Column, float]]:
        columns = [self.names.find(name, where) for name in names]
        weights = [self.names.weight(column) for column in columns]
        if len({"load" if c.group == "load" else c.kind for c in columns}) > 1:
            raise InputError(f"{where}: cannot be shared among load, units and reserves at once")
        if columns[0].group in ("offer", "limit"):  # a price or a rating is not shared out
            return [(column, 1.0) for column in columns]
        if sum(weights):
            return [(c, weight / sum(weights)) for c, weight in zip(columns, weights, strict=True)]
        if in_use and sum(len(column.buses) for column in columns) > 1:
            raise InputError(f"{where}: {columns[0]} has no load_mw or capacity to share it by")
        return [(column, 1.0) for column in columns]


def _subject(name: str) -> str:
    """The unit in `unit:coal` or `offer:coal`."""
    return normal(name.rpartition(":")[2])
