"""Tables whose rows carry dates at any spacing, such as monthly prices or planned outages."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from festivpy.errors import InputError
from festivpy.system.clock import DAY, format_time
from festivpy.tables.columns import Columns
from festivpy.tables.layout import read_layout
from festivpy.tables.names import normal
from festivpy.tables.options import TableOptions
from festivpy.tables.problems import SHOWN, warn_unused
from festivpy.tables.stamps import Stamps, read_stamps
from festivpy.tables.standard_time import WrittenTimes, to_standard_time
from festivpy.tables.time_columns import read_times
from festivpy.tables.time_headers import HEADERS, find_roles, role_of
from festivpy.tables.zones import find_zone, standard_offset_s

_MONTHS = (
    (r"(\d{4})[-/](\d\d?)", r"\1-\2-01"),
    (r"(\d\d?)[-/.](\d{4})", r"\2-\1-01"),
    (r"([^\W\d]{3,})[ -](\d{4})", r"1 \1 \2"),
    (r"(\d{4})[ -]([^\W\d]{3,})", r"1 \2 \1"),
)


@dataclass(frozen=True)
class DatedTable:
    """Rows are sorted by time."""

    path: Path
    times_s: np.ndarray
    rows: np.ndarray  # in the file
    columns: Mapping[str, np.ndarray]  # by header


def read_dated_table(path: Path, options: TableOptions, timezone: str | None) -> DatedTable:
    """A time and numbers in each row. A date alone is the market's midnight, in summer too."""
    layout = read_layout(path, options, [key for keys in HEADERS.values() for key in keys])
    names, where = layout.header, f"{path}, row {layout.header_row}"
    found = {role: c for c, name in enumerate(names) if (role := role_of(name))}
    by_month = "month" in found and found.keys() <= {"year", "month"}
    roles, spare = (found, []) if by_month else find_roles(layout, names)
    if odd := roles.keys() & {"issued", "quantile"}:
        raise InputError(f"{where}: this table cannot have a column {min(odd)!r}")
    positions = [c for c, name in enumerate(names) if name and c not in (*roles.values(), *spare)]
    if len({normal(names[c]) for c in positions}) < len(positions):
        raise InputError(f"{where}: two columns have the same header")
    table = Columns(layout, options, [c for c in range(len(names)) if c not in positions])
    numeric = [c for c in positions if np.isfinite(table.values(c)).any()] or positions
    warn_unused(path, [f"column {names[c]!r}" for c in positions if c not in numeric])
    columns = {names[c]: table.numbers(c) for c in numeric}
    market = find_zone(timezone, "timezone") if timezone else None
    with table.problems.catching():
        written = _months(table, roles, market) if len(roles) == 1 or by_month else None
        roles = {"time": roles["month"]} if by_month else roles
        written = written or read_times(table, roles, [], options.date_order, market, None)
    table.problems.raise_if_any()
    assert written
    times_s = written.time.wall_s
    if (times_s % DAY).any() or not np.isnan(written.time.offset_s).all():
        times_s = to_standard_time(written, market, False)[0]
    order = np.argsort(times_s, kind="stable")
    same = np.flatnonzero(np.diff(times_s[order]) == 0)
    causes = [f"{format_time(times_s[i])} is also in row {table.rows[i]}" for i in order[same]]
    table.complain(written.column, order[same + 1], causes[:SHOWN])
    table.problems.raise_if_any()
    return DatedTable(
        path, times_s[order], table.rows[order], {h: v[order] for h, v in columns.items()}
    )


def _months(table: Columns, roles: dict[str, int], market: ZoneInfo | None) -> WrittenTimes | None:
    """The first days, if every row names a month alone."""
    column = roles.get("month", min(roles.values()))
    texts = table.text(column)
    if "year" in roles and "month" in roles:
        texts = table.text(roles["year"]) + "-" + texts
    for month, first_day in _MONTHS:
        if all(re.fullmatch(month, text) for text in texts):
            dates = np.array([re.sub(month, first_day, text) for text in texts], dtype=object)
            time = read_stamps(table, {column: dates}, None)[column]
            return WrittenTimes(table, column, time, None, np.zeros(len(dates), int), False, market)
    return None


def read_moments(
    table: Columns, columns: Sequence[int], options: TableOptions, timezone: str | None
) -> list[np.ndarray]:
    """Clock seconds in each column. A stamp with no offset is in the market's standard time."""
    stamps = read_stamps(table, {c: table.text(c) for c in columns}, options.date_order)
    return [_on_the_clock(table, c, stamps[c], timezone) for c in columns]


def _on_the_clock(table: Columns, column: int, stamps: Stamps, timezone: str | None) -> np.ndarray:
    stated = ~np.isnan(stamps.offset_s)
    if not stated.any():
        return stamps.wall_s
    if not timezone:
        where = table.where(int(stated.argmax()), column)
        raise InputError(f"{where}: states an offset from UTC, so set the scenario's timezone")
    clock_s = standard_offset_s(find_zone(timezone, "timezone"), stamps.wall_s[0])
    return stamps.wall_s + np.where(stated, clock_s - stamps.offset_s, 0).astype(np.int64)
