"""A series table: times, optional vintages and quantiles, and columns of values."""

from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType

import numpy as np
import pandas as pd

from festivpy.errors import InputError
from festivpy.system.clock import DAY, HOUR, NEVER, format_time
from festivpy.tables import holes
from festivpy.tables.columns import Columns
from festivpy.tables.header_units import measure, split_unit
from festivpy.tables.layout import Layout, read_layout
from festivpy.tables.names import TOTALS, nearest, normal
from festivpy.tables.options import DETECT, TableOptions
from festivpy.tables.problems import SHOWN, warn, warn_unused
from festivpy.tables.standard_time import (
    WrittenTimes,
    on_the_wall_clock,
    to_standard_time,
    with_rows,
)
from festivpy.tables.time_columns import read_times
from festivpy.tables.time_headers import HEADERS, find_roles
from festivpy.tables.value_columns import (
    ABOUT_ISSUE,
    ValueColumns,
    find_values,
    is_remark,
    may_be_text,
)
from festivpy.tables.zones import find_zone

_TOTALS = [case(word) for word in TOTALS for case in (str.lower, str.upper, str.title)]


def read_series_table(
    path: Path | str,
    options: TableOptions = DETECT,
    *,
    sheet: str | None = None,
    timezone: str | None = None,
    stamped_in: str | None = None,
    rename: Mapping[str, str] = MappingProxyType({}),
    needed: holes.Span = (-NEVER, NEVER),
) -> pd.DataFrame:
    """Columns `time`, `issued` and `quantile` where given, then the values; sorted in that order.

    Times are the starts of intervals on the standard time of `timezone`. `stamped_in` is the zone
    of stamps that state none. `rename` maps headers to new names, or to "" to drop a column.
    Outside the `needed` times, those that lack a value are left out with a warning.
    """
    market = find_zone(timezone, "timezone") if timezone else None
    zone = find_zone(stamped_in, "stamped_in") if stamped_in else None
    expect = [*rename, *(key for keys in HEADERS.values() for key in keys)]
    layout = read_layout(Path(path), options, expect, sheet)
    names = _renamed(layout, rename)
    table, roles, columns = _read_columns(layout, options, names, rename)
    groups = {"quantile": _quantiles(table, roles["quantile"])} if "quantile" in roles else {}
    labels: list[str] = []
    if columns.label is not None:
        groups["label"], labels = _labels(table, columns.label)
    _check_renamed(layout, rename, labels)
    values = {c: _values(table, c) for c in columns.values}
    with table.problems.catching():
        written = read_times(table, roles, list(groups.values()), options.date_order, market, zone)
    table.problems.raise_if_any()

    empty = np.all([np.isnan(numbers) for numbers in values.values()], axis=0)
    if (rows := on_the_wall_clock(written, empty, zone is not None)) is not None:
        written = with_rows(written, rows)
        values = {c: numbers[rows] for c, numbers in values.items()}
        groups = {name: key[rows] for name, key in groups.items()}
    time_s, issued_s = to_standard_time(written, market, zone is not None)
    keys = {"time": time_s} | ({} if issued_s is None else {"issued": issued_s}) | groups
    zoned = written.zone is not None or not np.isnan(written.time.offset_s[0])
    holes.check_repeats(written, list(keys.values()), zoned)
    holes.check_gaps(written, time_s, zoned, needed)
    wanted = np.array([_new_name(label, rename) != "" for label in labels], dtype=bool)
    if labels:  # what is left out may have holes
        values = {c: np.where(wanted[keys["label"]], v, 0.0) for c, v in values.items()}
    holes.check_values(written, values, time_s, needed)
    table.problems.raise_if_any()
    _warn_of_labels(written)

    headers = [_with_unit(names[c], columns.unit) for c in values]
    body = np.stack(list(values.values()))
    if labels:
        keys, body = _widened(keys, body[0], len(labels))
        unit = _unit_of(headers[0])
        headers = [_with_unit(label, unit) for label in np.array(labels)[wanted].tolist()]
        body = body[wanted]
        _check_complete(layout, headers, body, keys["time"], needed)
    frame = _frame(keys, headers, body)
    frame.attrs["path"] = Path(path)
    return frame


def _read_columns(
    layout: Layout, options: TableOptions, names: list[str], rename: Mapping[str, str]
) -> tuple[Columns, dict[str, int], ValueColumns]:
    where = f"{layout.path}, row {layout.header_row}"
    try:
        roles, spare = find_roles(layout, names)
    except InputError:
        _check_renamed(layout, rename, [])  # a mistake in `rename` is the likelier cause
        raise
    others = [c for c, name in enumerate(names) if name and c not in (*roles.values(), *spare)]
    numeric = {c for c in others if not may_be_text(names[c])} | {roles.get("quantile")}
    table = Columns(layout, options, [c for c in range(len(names)) if c not in numeric])
    for c in range(min(roles.values()) + 1, len(names)):
        if not layout.header[c] and (table.text(c) != "").any():
            table.problems.add(f"{where}: column {c + 1} has no header")
    is_total = np.isin(table.text(min(roles.values())), _TOTALS)
    totals = [f"the totals in row {row}" for row in table.rows[is_total]]
    if totals and not is_total.all():
        table.take(np.flatnonzero(~is_total))
    columns = find_values(table, names, others, roles)
    if not columns.values:
        raise InputError(f"{where}: there is no column of values")
    unused = [f"column {names[c]!r}" for c in sorted(spare + columns.unused)]
    warn_unused(layout.path, unused + totals)
    return table, roles, columns


def _new_name(header: str, rename: Mapping[str, str]) -> str:
    for spelling in (header, split_unit(header)[0]):
        for old, new in rename.items():
            if normal(old) == normal(spelling):
                return new.strip()
    return header


def _renamed(layout: Layout, rename: Mapping[str, str]) -> list[str]:
    names = [_new_name(header, rename) for header in layout.header] if rename else layout.header
    seen: set[str] = set()
    for name in filter(None, names):
        if normal(name) in seen and not is_remark(name):
            raise InputError(f"{layout.path}, row {layout.header_row}: two columns are {name!r}")
        seen.add(normal(name))
    return list(names)


def _check_renamed(layout: Layout, rename: Mapping[str, str], labels: list[str]) -> None:
    headers = [*layout.header, *labels]
    present = {normal(name) for header in headers for name in (header, split_unit(header)[0])}
    if absent := [old for old in rename if normal(old) not in present]:
        where = f"{layout.path}, row {layout.header_row}"
        raise InputError(
            *(f"{where}: no column {old!r} to rename{nearest(old, headers)}" for old in absent)
        )


def _values(table: Columns, column: int) -> np.ndarray:
    """Unreadable cells stay NaN, to be judged once it is known which times are needed.

    They are reported now if no cell can be read, or if the decimal mark is in doubt.
    """
    values, header = table.values(column), table.layout.header[column]
    bad = np.flatnonzero(~np.isfinite(values))
    if len(bad) < len(values) and not table.doubts_decimal_mark:
        return values
    advice = f'; to leave it out, give the series columns = {{ "{header}" = "" }}'
    if ABOUT_ISSUE.search(header):
        advice = (
            f'; if these are issue times, give the series columns = {{ "{header}" = "issued" }}'
        )
    return table.numbers(column, advice=advice)


def _labels(table: Columns, column: int) -> tuple[np.ndarray, list[str]]:
    texts = table.text(column)
    blank = np.flatnonzero(texts == "")
    table.complain(column, blank, ["the cell is blank"] * min(len(blank), SHOWN))
    codes = pd.factorize(np.array(list(map(normal, texts)), dtype=object))[0]
    return codes, texts[np.unique(codes, return_index=True)[1]].tolist()


def _unit_of(header: str) -> str:
    found = measure(header) or split_unit(header)[1]
    prefix = {1e-3: "k", 1.0: "M", 1e3: "G"}
    return prefix[found.factor] + found.unit[1:] if found and found.unit in ("MW", "MWh") else ""


def _with_unit(name: str, unit: str) -> str:
    return name if normal(unit) in ("", "mw") or split_unit(name)[1] else f"{name} ({unit})"


def _widened(
    keys: dict[str, np.ndarray], values: np.ndarray, labels: int
) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """From a row for each time and label to a (label, time) array."""
    others = {name: key for name, key in keys.items() if name != "label"}
    _, first, row = np.unique(
        np.stack(list(others.values()), axis=1), axis=0, return_index=True, return_inverse=True
    )
    body = np.full((labels, len(first)), np.nan)
    body[keys["label"], row.ravel()] = values
    return {name: key[first] for name, key in others.items()}, body


def _check_complete(
    layout: Layout, labels: list[str], body: np.ndarray, time_s: np.ndarray, needed: holes.Span
) -> None:
    missing = np.isnan(body) & holes.is_needed(time_s, needed)
    if faults := [
        f"{layout.path}: {label!r} has no row for {format_time(time_s[times.argmax()])}"
        for label, times in zip(labels, missing, strict=True)
        if times.any()
    ]:
        raise InputError(*faults[:SHOWN])


def _frame(keys: Mapping[str, np.ndarray], headers: list[str], body: np.ndarray) -> pd.DataFrame:
    order = np.lexsort(list(keys.values())[::-1])
    holed_s = keys["time"][~np.isfinite(body).all(axis=0)]
    order = order[~np.isin(keys["time"][order], holed_s)]
    if holed_s.size or (np.diff(order) < 0).any():
        body = body[:, order]
    frame = pd.DataFrame(body.T, columns=headers, copy=False)
    for place, (name, key) in enumerate(keys.items()):
        frame.insert(place, name, key[order].astype(float if name == "quantile" else "M8[s]"))
    return frame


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
