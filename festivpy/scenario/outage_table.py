"""Planned outages from a table with `unit`, `start` and `end`."""

from pathlib import Path

import numpy as np

from festivpy.errors import InputError
from festivpy.system.grid import System
from festivpy.system.units import Outage
from festivpy.tables import TableOptions, nearest, normal
from festivpy.tables.columns import Columns
from festivpy.tables.dated import read_moments
from festivpy.tables.layout import read_layout
from festivpy.tables.names import header_key
from festivpy.tables.problems import SHOWN, warn_unused

_COLUMNS = ("unit", "start", "end")


def read_outage_table(
    path: Path, system: System, dropped: frozenset[str], options: TableOptions, timezone: str | None
) -> list[Outage]:
    """Rows for units that a rule `dropped` are passed over, so that a variant can retire one."""
    layout = read_layout(path, options, _COLUMNS)
    keys, where = list(map(header_key, layout.header)), f"{path}, row {layout.header_row}"
    if faults := [name for name in _COLUMNS if keys.count(name) != 1]:
        raise InputError(*(f"{where}: needs one column {name!r}" for name in faults))
    others = [name for name in layout.header if name and header_key(name) not in _COLUMNS]
    warn_unused(path, [f"column {name!r}" for name in others])
    if next(iter(layout.rows()), None) is None:
        return []
    unit, start, end = map(keys.index, _COLUMNS)
    table = Columns(layout, options, range(len(keys)))
    starts_s, ends_s = read_moments(table, [start, end], options, timezone)
    if not table.problems:
        early = np.flatnonzero(ends_s <= starts_s)
        cause = "is not after the start; an outage of one whole day ends on the next"
        table.complain(end, early, [cause] * min(len(early), SHOWN))
    positions = {normal(name): g for name, g in system.unit_index.items()}
    known, names = positions.keys() | set(map(normal, dropped)), table.text(unit)
    unknown = np.flatnonzero([normal(name) not in known for name in names])
    causes = [
        f"there is no unit {n!r}{nearest(n, system.unit_index)}" for n in names[unknown[:SHOWN]]
    ]
    table.complain(unit, unknown, causes)
    table.problems.raise_if_any()
    return [
        Outage(positions[normal(name)], start_s, end_s, planned=True)
        for name, start_s, end_s in zip(names, starts_s.tolist(), ends_s.tolist(), strict=True)
        if normal(name) in positions
    ]
