"""Which area, bus, unit or reserve product a column's header means."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import cast, get_args

from festivpy.errors import InputError
from festivpy.forecasts.columns import PREFIXED, Column, Group, group_of, prefixed
from festivpy.scenario.schema.reserves import ReserveSpec
from festivpy.system.grid import System
from festivpy.system.reserves import SYSTEM_ZONE
from festivpy.tables import fits_pattern, nearest, normal

_PREFIX = re.compile(rf"({'|'.join(PREFIXED)}) ?: ?(.+)")


class ColumnNames:
    def __init__(
        self, system: System, products: Mapping[str, ReserveSpec], unused: Iterable[str]
    ) -> None:
        """`unused` are products that a file may have columns for, though nobody buys them."""
        self.system = system
        areas: dict[str, list[int]] = {}
        for b, bus in enumerate(system.buses):
            areas.setdefault(bus.area, []).append(b)
        areas.setdefault(SYSTEM_ZONE, list(range(len(system.buses))))
        self.units = [
            Column("unit", unit.name, group_of(unit), (int(b),), (1.0,), unit.p_max_mw)
            for unit, b in zip(system.units, system.unit_bus, strict=True)
        ]
        self._subjects = {
            "offer": [unit.name for unit in system.units],
            "inflow": [unit.name for unit in system.units if unit.kind == "storage"],
            "limit": [line.name for line in system.lines],
        }
        self._prefixed: dict[str, dict[str, str]] = {}
        self._zonal = {name for name, spec in products.items() if len(spec.zones or ()) > 1}
        labels = {normal(name): name for name in (*unused, *products)}
        zonal = [f"{name}.{zone}" for name in self._zonal for zone in products[name].zones or ()]
        columns = [
            *(self._area(name, buses) for name, buses in areas.items() if name),
            *self.units,
            *(Column("reserve", normal(name), "reserve") for name in (*labels, *zonal)),
            *(Column("bus", name, "load", (b,), (1.0,)) for name, b in system.bus_index.items()),
        ]
        self._by_name: dict[str, list[Column]] = {}
        for column in columns:
            self._by_name[normal(f"{column.kind}:{column.name}")] = [column]
            same = self._by_name.setdefault(normal(column.name), [])
            if not any(c.group == column.group == "load" and c.buses == column.buses for c in same):
                same.append(column)

    def requirement(self, product: str, zone: str) -> Column:
        name = f"{product}.{zone}" if product in self._zonal else product
        return Column("reserve", normal(name), "reserve")

    def find(self, name: str, where: str, own: bool = False) -> Column:
        """A system's `own` series name areas and units, never buses."""
        found = self._by_name.get(normal(name), [])
        if not found and (match := _PREFIX.fullmatch(normal(name))):
            return self._find_prefixed(cast(Group, match[1]), match[2], where)
        if not found:
            valid = (columns[0].name for columns in self._by_name.values())
            raise InputError(unmatched(name, where, valid))
        if len(found) > 1 and not own:
            choices = " or ".join(f'"{column.kind}:{column.name}"' for column in found)
            raise InputError(f"{where}: {name!r} has several meanings; write {choices}")
        return self._as_stated(found[0])

    def _find_prefixed(self, group: Group, subject: str, where: str) -> Column:
        names = self._subjects[group]
        if group not in self._prefixed:
            self._prefixed[group] = {normal(name): name for name in names}
        found = self._prefixed[group].get(subject)
        if found is None and (names or group != "limit"):  # a copper plate passes limits over
            what = {"offer": "unit", "inflow": "storage unit", "limit": "line"}[group]
            raise InputError(f"{where}: there is no {what} {subject!r}{nearest(subject, names)}")
        return prefixed(group, found or subject)

    def _as_stated(self, column: Column) -> Column:
        units, index = self.system.units, self.system.unit_index
        if column.kind == "unit" and units[index[column.name]].series_is_inflow:
            return prefixed("inflow", column.name)
        return column

    def weight(self, column: Column) -> float:
        """This column's weight when one column of a file is shared among several."""
        if column.group == "load":
            return sum(self.system.buses[b].load_mw for b in column.buses)
        return column.p_max_mw if column.kind == "unit" else 1.0

    def _area(self, name: str, buses: list[int]) -> Column:
        weights = [self.system.buses[b].load_mw for b in buses]
        total = sum(weights)
        shares = [weight / total if total else 1 / len(buses) for weight in weights]
        return Column("area", name, "load", tuple(buses), tuple(shares))


def unmatched(name: str, where: str, valid: Iterable[str]) -> str:
    return (
        f"{where}: {name!r} matches no area, bus, unit or reserve product{nearest(name, valid)}; "
        'map it with columns = { header = "name" }, or to "" to leave it out'
    )


def fits(column: Column, pattern: str) -> bool:
    return normal(pattern) == column.group or fits_pattern(column.name, pattern)


def matching(columns: Sequence[Column], patterns: Sequence[str], key: str) -> set[Column]:
    """By group, such as "wind", or by name with wildcards."""
    chosen: set[Column] = set()
    for pattern in patterns:
        wanted = normal(pattern)
        found = {c for c in columns if fits(c, pattern)}
        if not found:
            valid = [*get_args(Group), *(column.name for column in columns)]
            hint = "" if wanted in valid else nearest(pattern, valid)
            raise InputError(f"{key}: {pattern!r} matches no column of this source{hint}")
        chosen |= found
    return chosen
