"""A series table: times, optional vintages and quantiles, and columns of values."""

import re
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType

import numpy as np
import pandas as pd

from festivpy.errors import InputError
from festivpy.system.clock import DAY, HOUR, format_duration, format_time
from festivpy.tables.columns import Columns
from festivpy.tables.layout import Layout, read_layout
from festivpy.tables.names import nearest, normal
from festivpy.tables.options import DETECT, TableOptions
from festivpy.tables.problems import SHOWN, Problems, warn
from festivpy.tables.standard_time import WrittenTimes, to_standard_time
from festivpy.tables.time_columns import HEADERS, find_roles, read_times
from festivpy.tables.zones import near_clock_change

_DAYLIGHT_SAVING = (
    '; this looks like daylight saving, so set the scenario\'s timezone (such as "America/Chicago")'
)


def read_series_table(
    path: Path | str,
    options: TableOptions = DETECT,
    *,
    timezone: str | None = None,
    stamped_in: str | None = None,
    rename: Mapping[str, str] = MappingProxyType({}),
) -> pd.DataFrame:
    """Columns `time`, `issued` and `quantile` where given, then the values; sorted in that order.

    Times are the starts of intervals on the standard time of `timezone`. `stamped_in` is the zone
    of stamps that state none. `rename` maps headers to new names, or to "" to drop a column.
    """
    expect = [*rename, *(key for keys in HEADERS.values() for key in keys)]
    layout = read_layout(Path(path), options, expect)
    names = _renamed(layout, rename)
    roles = find_roles(layout, names)
    positions = [c for c, name in enumerate(names) if name and c not in roles.values()]
    if not positions:
        raise InputError(f"{path}, row {layout.header_row}: there is no column of values")
    text = [c for c in range(len(names)) if c not in positions and c != roles.get("quantile")]
    table = Columns(layout, options, text)
    for c in range(min(roles.values()) + 1, len(names)):
        if not layout.header[c] and (table.text(c) != "").any():
            table.problems.add(f"{path}, row {layout.header_row}: column {c + 1} has no header")
    values = np.stack([table.numbers(c, advice=_advice(layout.header[c])) for c in positions])
    quantile = _quantiles(table, roles["quantile"]) if "quantile" in roles else None
    with table.problems.catching():
        written = read_times(table, roles, quantile, options.date_order)
    table.problems.raise_if_any()

    time_s, issued_s = to_standard_time(written, timezone, stamped_in)
    given = {"time": time_s, "issued": issued_s, "quantile": quantile}
    keys = {name: key for name, key in given.items() if key is not None}
    order = np.lexsort(list(keys.values())[::-1])
    zoned = bool(timezone or stamped_in) or not np.isnan(written.time.offset_s[0])
    _check_times(written, keys, order, zoned)
    _warn_of_labels(written)
    if (np.diff(order) < 0).any():
        values = values[:, order]
    frame = pd.DataFrame(values.T, columns=[names[c] for c in positions], copy=False)
    for place, (name, key) in enumerate(keys.items()):
        frame.insert(place, name, key[order].astype(float if key is quantile else "datetime64[s]"))
    frame.attrs["path"] = Path(path)
    return frame


def _renamed(layout: Layout, rename: Mapping[str, str]) -> list[str]:
    problems = Problems()
    where = f"{layout.path}, row {layout.header_row}"
    headers = set(map(normal, layout.header))
    for old in rename:
        if normal(old) not in headers:
            problems.add(f"{where}: no column {old!r} to rename{nearest(old, layout.header)}")
    new = {normal(old): name.strip() for old, name in rename.items()}
    names = [new.get(normal(header), header) for header in layout.header]
    seen: set[str] = set()
    for name in filter(None, names):
        if normal(name) in seen:
            problems.add(f"{where}: two columns are {name!r}")
        seen.add(normal(name))
    problems.raise_if_any()
    return names


def _advice(header: str) -> str:
    """For a column that holds no numbers."""
    if re.search("issue|publish|posted|vintage", header, re.IGNORECASE):
        return f'; if these are issue times, give the series columns = {{ "{header}" = "issued" }}'
    return f'; to leave it out, give the series columns = {{ "{header}" = "" }}'


def _warn_of_labels(written: WrittenTimes) -> None:
    """Whole days that are one step off were probably labelled at the intervals' other end."""
    distinct_s = np.unique(written.time.wall_s)
    if written.issued or len(distinct_s) < 2:
        return
    step_s = int(np.diff(distinct_s).min())
    ends_s = (distinct_s[0] % DAY, (distinct_s[-1] + step_s) % DAY)
    where = written.table.where(0, written.column)
    header = written.table.layout.header[written.column]
    if step_s <= HOUR and not written.hour_ending and ends_s == (step_s, step_s):
        warn(
            f"{where}: the times run from one step after midnight to midnight, and are read as the "
            "starts of intervals; if they are the ends, give the series "
            f'columns = {{ "{header}" = "hour ending" }}'
        )
    elif step_s == HOUR and written.hour_ending and ends_s == (DAY - HOUR, DAY - HOUR):
        warn(
            f"{where}: the hours run from 0 to 23, and are read as the ends of intervals; write 24 "
            "for a 0 that ends its day, or if they are the starts, "
            f'give the series columns = {{ "{header}" = "hour beginning" }}'
        )


def _quantiles(table: Columns, column: int) -> np.ndarray:
    levels = table.numbers(column, share=True)
    bad = np.flatnonzero((levels < 0) | (levels > 1))
    causes = [f"{level:g} is not from 0 to 1; write 0.9 or 90%" for level in levels[bad[:SHOWN]]]
    table.complain(column, bad, causes)
    return levels


def _check_times(
    written: WrittenTimes, keys: Mapping[str, np.ndarray], order: np.ndarray, zoned: bool
) -> None:
    """Refuses repeats and gaps. Between vintages a gap is left to the forecast's fallback."""
    table, time_s = written.table, keys["time"]
    same = np.flatnonzero(np.all([np.diff(key[order]) == 0 for key in keys.values()], axis=0))
    causes = [
        f"{format_time(time_s[i])} is also in row {table.rows[i]}"
        + (_DAYLIGHT_SAVING if not zoned and near_clock_change(time_s[i]) else "")
        for i in order[same[:SHOWN]]
    ]
    table.complain(written.column, order[same + 1], causes)

    distinct_s, first = np.unique(time_s, return_index=True)
    steps_s = np.diff(distinct_s)
    if steps_s.size:
        sizes_s, counts = np.unique(steps_s, return_counts=True)
        step_s = int(sizes_s[counts.argmax()])
        odd = {
            k: not zoned and steps_s[k] == step_s + HOUR and near_clock_change(distinct_s[k + 1])
            for k in np.flatnonzero(steps_s != step_s)
        }
        gaps = [k for k, daylight in odd.items() if daylight or "issued" not in keys]
        causes = [
            f"{'a gap' if steps_s[k] > step_s else 'an uneven step'} from "
            f"{format_time(distinct_s[k])} to {format_time(distinct_s[k + 1])} in a series with "
            f"steps of {format_duration(step_s)}{_DAYLIGHT_SAVING if odd[k] else ''}"
            for k in gaps[:SHOWN]
        ]
        table.complain(written.column, first[1:][gaps], causes)
    table.problems.raise_if_any()
