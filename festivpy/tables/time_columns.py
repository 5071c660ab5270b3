"""Which columns of a series table tell the time, and what they say."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from festivpy.errors import InputError
from festivpy.system.clock import DAY, HOUR
from festivpy.tables.columns import Columns
from festivpy.tables.layout import Layout
from festivpy.tables.names import header_key, normal
from festivpy.tables.problems import SHOWN, warn
from festivpy.tables.stamps import Stamps, read_stamps
from festivpy.tables.standard_time import WrittenTimes
from festivpy.tables.table import FLAGS

HEADERS = {
    "time": ("time", "timestamp", "datetime", "intervalstart"),
    "date": ("date", "deliverydate", "operday", "operatingday", "operatingdate"),
    "hour_ending": ("hourending", "hourend", "he"),
    "hour_beginning": ("hourbeginning",),
    "hour": ("hour",),  # one or the other
    "repeated": ("dstflag", "repeatedhourflag", "repeatedhour"),
    "issued": ("issued",),
    "quantile": ("quantile",),
}
_CLOCKS = ("hour_ending", "hour_beginning", "hour", "time")
_ROLE = {key: role for role, keys in HEADERS.items() for key in keys}


def find_roles(layout: Layout, names: Sequence[str]) -> dict[str, int]:
    """Column positions by role, given the columns' names after renaming."""
    roles: dict[str, int] = {}
    where = f"{layout.path}, row {layout.header_row}"
    for position, name in enumerate(names):
        role = _ROLE.get(header_key(name))
        if role and roles.setdefault(role, position) != position:
            first = layout.header[roles[role]]
            raise InputError(f"{where}: both {first!r} and {name!r} give the {role}; drop one")
    clocks = [role for role in _CLOCKS if role in roles]
    if len(clocks) == 2 and "time" in roles and "date" not in roles and "hour_ending" in roles:
        roles["date"] = roles.pop("time")
    elif len(clocks) > 1:
        both = " and ".join(repr(layout.header[roles[role]]) for role in clocks)
        raise InputError(f'{where}: both {both} tell the time; drop one by renaming it to ""')
    if not roles.keys() & {"time", "date", "hour_ending"}:
        if layout.header[0] or clocks:
            found = ", ".join(filter(None, layout.header[:8]))
            raise InputError(
                f"{where}: there is no column 'time' among {found}; rename one to it, "
                'or give the series columns = { "its header" = "time" }; '
                'the ends of intervals go by "hour ending"'
            )
        roles["time"] = 0  # as pandas writes an index that has no name
    return roles


def read_times(
    table: Columns, roles: dict[str, int], quantile: np.ndarray | None, order: str | None
) -> WrittenTimes:
    hour_ending = "hour_ending" in roles
    column = next(roles[role] for role in (*_CLOCKS, "date") if role in roles)
    texts = table.text(column)
    if "hour" in roles:
        hours = {text.split(":")[0].zfill(2) for text in texts}
        if ("00" in hours) == ("24" in hours):
            raise InputError(
                f"{table.where(0, column)}: hours may count from 0 or from 1; "
                "rename the column to 'hour beginning' or 'hour ending'"
            )
        hour_ending = "24" in hours
    if roles.get("date", column) != column:
        texts = np.array(list(map(_join, table.text(roles["date"]), texts)), dtype=object)
    cells = {column: texts}
    if "issued" in roles:
        cells[roles["issued"]] = table.text(roles["issued"])
    stamps = read_stamps(table, cells, order)
    time, issued = stamps[column], stamps.get(roles.get("issued", -1))
    if issued and not table.problems and _dates_alone(cells[roles["issued"]], issued):
        warn(
            f"{table.where(0, roles['issued'])}: has no time of day, so each vintage counts as "
            "known from midnight, perhaps before it was; add the time"
        )
    repeated = time.repeated
    if "repeated" in roles:
        repeated = repeated | _flags(table, roles["repeated"])
    length_s = 0
    if hour_ending:  # some files put five-minute rows under that header
        length_s = int(np.diff(np.unique(time.wall_s)).min(initial=HOUR))
    group = np.zeros(len(texts), dtype=np.int64)
    for key in (issued.wall_s if issued else None, quantile):
        if key is not None:
            group = group * len(texts) + pd.factorize(key)[0]
    time = Stamps(time.wall_s - length_s, time.offset_s, repeated)
    return WrittenTimes(table, column, time, issued, group, hour_ending)


def _dates_alone(texts: np.ndarray, stamps: Stamps) -> bool:
    at_midnight = not (stamps.wall_s % DAY).any() and np.isnan(stamps.offset_s).all()
    return bool(at_midnight) and ":" not in texts[0]


def _join(date: str, clock: str) -> str:
    if re.search(r"\d[-/.]\d+[-/.]\d.*:", clock):  # a whole stamp already
        return clock
    date = re.sub(r"[ T]0?0:00(:00)?$", "", date)  # a spreadsheet's date cell
    clock = re.sub(r"(?i)^(?:he ?)?(\d\d?)(?:\.0)?( ?(?:\*|dst))?$", r"\1:00\2", clock)
    return f"{date} {clock or '(blank)'}"


def _flags(table: Columns, column: int) -> np.ndarray:
    texts = table.text(column)
    flags = [FLAGS.get(normal(text) or "n") for text in texts]
    bad = np.flatnonzero([flag is None for flag in flags])
    table.complain(column, bad, [f"{text!r} is neither Y nor N" for text in texts[bad[:SHOWN]]])
    return np.array(flags, dtype=bool)
