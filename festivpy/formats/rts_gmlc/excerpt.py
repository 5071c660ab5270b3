"""A few days out of a year-long file, found by bisection without reading the rest."""

import mmap
from bisect import bisect_left
from datetime import date
from pathlib import Path

from festivpy.tables import limits
from festivpy.tables.layout import Layout

_EPOCH = date(1970, 1, 1).toordinal()
_PROBES = 64


def excerpt(path: Path, from_day: int, to_day: int) -> tuple[Layout, int] | None:
    """The rows of those days since 1970, and how many days they should be.

    None unless the file is plain comma-separated text in date order.
    """
    try:
        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            return _cut(path, data, from_day, to_day)
    except (OSError, ValueError, OverflowError):
        return None


def _cut(path: Path, data: mmap.mmap, from_day: int, to_day: int) -> tuple[Layout, int] | None:
    if len(data) > limits.MAX_FILE_BYTES:
        return None
    header = [cell.strip(' "\r\n') for cell in data.readline().decode("utf-8-sig").split(",")]
    begin, end = data.tell(), len(data)
    if header[:3] != ["Year", "Month", "Day"] or begin == end:
        return None
    while end > begin and data[end - 1] in b"\r\n":
        end -= 1

    def day_at(offset: int) -> int:
        start = data.rfind(b"\n", 0, offset) + 1
        year, month, day = map(int, data[start : start + 24].split(b",")[:3])
        return date(year, month, day).toordinal() - _EPOCH

    days = [day_at(begin + (end - 1 - begin) * k // _PROBES) for k in range(_PROBES + 1)]
    if days != sorted(days):
        return None
    offsets = range(begin, end)
    low, high = (begin + bisect_left(offsets, day, key=day_at) for day in (from_day, to_day))
    body = data[low:high].decode().replace("\r", "")
    count = min(to_day, days[-1] + 1) - max(from_day, days[0])
    return Layout(path, ",", tuple(header), 1, body), count
