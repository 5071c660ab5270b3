"""What the time columns of a series table say."""

import re
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from festivpy.errors import InputError
from festivpy.system.clock import DAY
from festivpy.tables.columns import Columns
from festivpy.tables.counted_times import hours_ending, numbered_intervals, within_hours
from festivpy.tables.names import normal
from festivpy.tables.problems import SHOWN, warn
from festivpy.tables.stamps import Stamps, read_stamps, zone_offset_s
from festivpy.tables.standard_time import WrittenTimes
from festivpy.tables.table import FLAGS
from festivpy.tables.time_headers import CLOCKS, place_of, zone_label

_RANGE = re.compile(
    r"(?P<start>.*?\d:\d\d(?::\d\d)?(?: ?[ap]m)?)(?: ?\(\w+\))?(?P<dash> (?:[-–]|to) |[-–])"
    r"(?P<end>.*\d:\d\d(?::\d\d)?(?: ?[ap]m)?)(?: ?\((?P<zone>.+)\))?",
    re.IGNORECASE,
)
_HOUR_25 = re.compile(r"(?<=[ T])25:00")


def read_times(
    table: Columns,
    roles: dict[str, int],
    groups: list[np.ndarray],
    order: str | None,
    market: ZoneInfo | None,
    stamped_in: ZoneInfo | None,
) -> WrittenTimes:
    """Besides the issue time, `groups` tell apart rows that may share a stamp."""
    column = next(roles[role] for role in (*CLOCKS, "date", "year") if role in roles)
    texts, label, hour_ending = _stamp_texts(table, roles, column)
    is_25 = np.zeros(len(texts), dtype=bool)
    if hour_ending:
        is_25 = np.array([bool(_HOUR_25.search(text)) for text in texts])
        texts = texts.copy()
        texts[is_25] = [_HOUR_25.sub("24:00", text) for text in texts[is_25]]
    cells = {column: texts}
    if "issued" in roles:
        cells[roles["issued"]] = table.text(roles["issued"])
    stamps = read_stamps(table, cells, order)
    table.problems.raise_if_any()
    time, issued = stamps[column], stamps.get(roles.get("issued", -1))
    if issued and _dates_alone(cells[roles["issued"]], issued):
        warn(
            f"{table.where(0, roles['issued'])}: has no time of day, so each vintage counts as "
            "known from midnight, perhaps before it was; add the time"
        )
    if "repeated" in roles:
        time = replace(time, repeated=time.repeated | _flags(table, roles["repeated"]))
    if "zone" in roles:
        time = _with_offsets(time, _zone_column(table, roles["zone"]))
    if stamped_in is None:
        time = _with_offsets(time, _utc_offset_s(label))
        if issued:
            issued_label = zone_label(table.layout.header[roles["issued"]])
            issued = _with_offsets(issued, _utc_offset_s(issued_label))
    elif _utc_offset_s(label) == 0 and str(stamped_in) not in ("UTC", "Etc/UTC", "Etc/GMT"):
        warn(f"{table.layout.path}: its header says UTC, but it is read as stamped_in {stamped_in}")
    place = place_of(label)
    zone = stamped_in or (ZoneInfo(place) if place else market)
    wall_zone = zone if np.isnan(time.offset_s).all() else None
    if hour_ending:
        time = hours_ending(table, column, time, is_25, wall_zone)
    if "interval" in roles and roles.keys().isdisjoint(CLOCKS):
        time = numbered_intervals(table, roles["interval"], time, wall_zone)
    elif "interval" in roles:
        time = within_hours(table, roles["interval"], time)
    group = np.zeros(len(texts), dtype=np.int64)
    for key in [issued.wall_s, *groups] if issued else groups:
        group = pd.factorize(group * len(texts) + pd.factorize(key)[0])[0]
    return WrittenTimes(table, column, time, issued, group, hour_ending, zone)


def _stamp_texts(
    table: Columns, roles: dict[str, int], column: int
) -> tuple[np.ndarray, str, bool]:
    """One whole stamp for each row, the zone named for them, and whether they end intervals."""
    dates = table.text(roles["date"]) if "date" in roles else None
    if "year" in roles:
        parts = (table.text(roles[role]) for role in ("year", "month", "day"))
        dates = np.array(list(map("-".join, zip(*parts, strict=True))), dtype=object)
    headers = (table.layout.header[roles[role]] for role in (*CLOCKS, "date") if role in roles)
    label = next(filter(None, map(zone_label, headers)), "")
    if dates is not None and roles.keys().isdisjoint(CLOCKS):
        return dates, label, False
    texts, hour_ending = table.text(column), "hour_ending" in roles
    if ranges := _ranges(texts):
        texts = np.array([m["start"] if m else t for m, t in zip(ranges, texts, strict=True)], "O")
        label, hour_ending = label or zone_label(ranges[0]["zone"] or ""), False  # type: ignore[index]
    elif "hour" in roles:
        hours = {re.split("[:.]", text)[0].zfill(2) for text in texts}
        if ("00" in hours) == ("24" in hours):
            raise InputError(
                f"{table.where(0, column)}: hours may count from 0 or from 1; "
                "rename the column to 'hour beginning' or 'hour ending'"
            )
        hour_ending = "24" in hours
    if dates is not None:
        texts = np.array(list(map(_join, dates, texts)), dtype=object)
    return texts, label, hour_ending


def _ranges(texts: np.ndarray) -> list[re.Match[str] | None]:
    """Empty unless the cells are such as `00:00 - 01:00`."""
    if not (first := _RANGE.fullmatch(texts[0])):
        return []
    matches = list(map(_RANGE.fullmatch, texts))
    # `01:00-05:00` may be an offset from UTC, but a file has at most two of those.
    is_offset = first["dash"] == "-" and len({m["end"] for m in matches if m}) <= 2
    return [] if is_offset else matches


def _utc_offset_s(label: str) -> float:
    return zone_offset_s(label) if label.startswith(("utc", "gmt")) else np.nan


def _with_offsets(stamps: Stamps, offset_s: np.ndarray | float) -> Stamps:
    return replace(stamps, offset_s=np.where(np.isnan(stamps.offset_s), offset_s, stamps.offset_s))


def _zone_column(table: Columns, column: int) -> np.ndarray:
    codes, labels = pd.factorize(table.text(column))
    offset_s = np.array(list(map(zone_offset_s, labels)))[codes]
    bad = np.flatnonzero(np.isnan(offset_s))
    advice = f'give the series stamped_in and columns = {{ "{table.layout.header[column]}" = "" }}'
    causes = [f"{labels[codes[i]]!r} is not such as EST or UTC+1; {advice}" for i in bad[:1]]
    table.complain(column, bad, causes)
    return offset_s


def _dates_alone(texts: np.ndarray, stamps: Stamps) -> bool:
    at_midnight = not (stamps.wall_s % DAY).any() and np.isnan(stamps.offset_s).all()
    return bool(at_midnight) and ":" not in texts[0]


def _join(date: str, clock: str) -> str:
    if re.search(r"\d[-/.]\d+[-/.]\d.*:", clock):  # a whole stamp already
        return clock
    if re.fullmatch(r"\d{5}", date):  # a spreadsheet's day count
        date = str(np.datetime64("1899-12-30") + np.timedelta64(int(date), "D"))
    date = re.sub(r"[ T]0?0:00(:00)?$", "", date)  # a spreadsheet's date cell
    clock = re.sub(r"(?i)^(?:he ?)?(\d\d?)(?:[.,]0+)?( ?(?:\*|dst|x))?$", r"\1:00\2", clock)
    return f"{date} {clock or '(blank)'}"


def _flags(table: Columns, column: int) -> np.ndarray:
    texts = table.text(column)
    flags = [FLAGS.get(normal(text) or "n") for text in texts]
    bad = np.flatnonzero([flag is None for flag in flags])
    table.complain(column, bad, [f"{text!r} is neither Y nor N" for text in texts[bad[:SHOWN]]])
    return np.array(flags, dtype=bool)
