"""Time stamps as they are written, before any time zone is applied."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from festivpy.errors import InputError
from festivpy.system.clock import DAY, HOUR, MINUTE
from festivpy.tables.columns import Columns
from festivpy.tables.dates import date_order, read_date
from festivpy.tables.problems import SHOWN

_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "est": -5, "edt": -4}
_ZONE_HOURS |= {"cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_STAMP = re.compile(
    r"(?P<date>.+?)(?:t|[\s,_]+(?:at |- )?|(?<=\d{4}):)"
    r"(?P<hour>\d\d?)(?:[:.h]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d(?:[.,]\d+)?))?|(?=\s*[ap]))"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?)?"
    rf"\s*(?P<zone>{'|'.join(_ZONE_HOURS)})?"
    r"\s*(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?\s*(?P<repeat>dst|\*|x)?"
)
_PLAIN = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(?::\d\d)?")
_SPREADSHEET_DAYS_TO_1970 = 25569


@dataclass(frozen=True)
class Stamps:
    wall_s: np.ndarray  # what the clock showed
    offset_s: np.ndarray  # from UTC; NaN where the stamp states none
    repeated: np.ndarray  # marked as the second pass through the hour that autumn repeats


class _Parts(NamedTuple):
    date: str
    clock_s: int = 0
    offset_s: float = np.nan
    repeated: bool = False


def read_stamps(
    table: Columns, cells: Mapping[int, np.ndarray], order: str | None
) -> dict[int, Stamps]:
    """By column. The columns are read together because they share one date order."""
    stamps = {c: plain for c, texts in cells.items() if (plain := _read_plain(texts))}
    rest = {c: pd.factorize(texts) for c, texts in cells.items() if c not in stamps}
    parts = {c: [_split(text) for text in distinct] for c, (_, distinct) in rest.items()}
    dates = dict.fromkeys(part.date for column in parts.values() for part in column)
    stated = f" with files.date_order = {order!r}" if order else ""
    try:
        order = order or date_order(dates, any(p.clock_s for ps in parts.values() for p in ps))
    except ValueError as error:
        c, code = next(
            (c, k) for c in parts for k, part in enumerate(parts[c]) if part.date == str(error)
        )
        raise InputError(
            f"{table.where(int(np.argmax(rest[c][0] == code)), c)}: {str(error)!r} may have the "
            'day or the month first; set files.date_order to "dmy" or "mdy"'
        ) from None
    midnight_s = {text: read_date(text, order) for text in dates}
    for c, (codes, _) in rest.items():
        rows = [(midnight_s[part.date], *part[1:]) for part in parts[c]]
        day_s, clock_s, offset_s, repeated = np.array(rows, dtype=float)[codes].T
        bad = np.flatnonzero(np.isnan(day_s))
        causes = [
            f"{text!r} is not a date and time{stated}" if text else "the cell is blank"
            for text in cells[c][bad[:SHOWN]]
        ]
        table.complain(c, bad, causes)
        stamps[c] = Stamps(np.nan_to_num(day_s + clock_s).astype(np.int64), offset_s, repeated > 0)
    return stamps


def zone_offset_s(label: str) -> float:
    """The offset from UTC of a label such as `EST` or `UTC+1`; NaN for anything else."""
    return _split(f"1970-01-01 00:00 {label}").offset_s


def _read_plain(texts: np.ndarray) -> Stamps | None:
    if not all(map(_PLAIN.fullmatch, texts)):
        return None
    try:
        wall_s = texts.astype("datetime64[s]").astype(np.int64)
    except ValueError:  # 24:00, or no such day
        return None
    return Stamps(wall_s, np.full(len(texts), np.nan), np.zeros(len(texts), dtype=bool))


def _split(text: str) -> _Parts:
    text = " ".join(text.lower().lstrip("'").split())[:80]
    if re.fullmatch(r"\d{5}(?:[.,]\d+)?", text):  # a spreadsheet's day count, often rounded
        days = float(text.replace(",", ".")) - _SPREADSHEET_DAYS_TO_1970
        return _Parts("1970-01-01", round(days * DAY / MINUTE) * MINUTE)
    if re.fullmatch(r"(?:19|20)\d{10}(?:\d\d)?", text):
        text = f"{text[:8]} {text[8:]}"
    elif re.fullmatch(r"1[0-8]\d{8}(?:000)?", text):  # Unix time, in seconds or milliseconds
        return _Parts("1970-01-01", int(text[:10]), 0)
    match = _STAMP.fullmatch(text)
    if not match or (":" not in text and read_date(text, "dmy") is not None):
        return _Parts(text)
    hour, minute = int(match["hour"]), int(match["minute"] or 0)
    second = float((match["second"] or "0").replace(",", "."))
    if hour > (12 if match["half"] else 24) or minute > 59 or second >= 60:
        return _Parts("")
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "p")
    offset_s = _ZONE_HOURS.get(match["zone"], np.nan) * HOUR
    if match["sign"]:
        size_s = int(match["hours"]) * HOUR + int(match["minutes"] or 0) * MINUTE
        offset_s = -size_s if match["sign"] == "-" else size_s
    clock_s = hour * HOUR + minute * MINUTE + round(second)
    return _Parts(match["date"], clock_s, offset_s, bool(match["repeat"]))
