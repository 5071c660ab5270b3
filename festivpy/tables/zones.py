"""Time zones and their offsets from UTC, in standard and in prevailing time."""

from datetime import datetime
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from festivpy.errors import InputError
from festivpy.tables.names import nearest


def find_zone(name: str, key: str) -> ZoneInfo:
    try:
        return ZoneInfo("UTC" if name.upper() == "UTC" else name)
    except (KeyError, ValueError, OSError):
        # The nearest name to an abbreviation such as CST is some other part of the world.
        places = available_timezones() if "/" in name else ()
        hint = nearest(name, places) or ' such as "America/Chicago"'
        raise InputError(f"{key}: {name!r} is not a time zone{hint}") from None


def standard_offset_s(zone: ZoneInfo, around_s: int) -> int:
    year = np.datetime64(int(around_s), "s").item().year
    offsets = [zone.utcoffset(datetime(year, month, 1)) for month in (1, 7)]
    return min(int(offset.total_seconds()) for offset in offsets if offset is not None)


def prevailing_offsets_s(wall_s: np.ndarray, zone: ZoneInfo) -> tuple[np.ndarray, np.ndarray]:
    """The offsets from UTC the first and the second time that the clock shows each time.

    They differ only in autumn's repeated hour, and are NaN in spring's skipped hour.
    """
    wall = pd.DatetimeIndex(wall_s.astype("datetime64[s]"))

    def offsets_s(first_pass: bool) -> np.ndarray:
        local = wall.tz_localize(zone, ambiguous=np.full(len(wall), first_pass), nonexistent="NaT")
        return (wall - local.tz_convert(None)).total_seconds().to_numpy()

    one, other = offsets_s(True), offsets_s(False)
    return np.maximum(one, other), np.minimum(one, other)


def near_clock_change(wall_s: int) -> bool:
    """Whether clocks commonly change about then: early on a Sunday in spring or autumn."""
    moment = np.datetime64(int(wall_s), "s").item()
    return moment.month in (3, 4, 9, 10, 11) and moment.weekday() == 6 and moment.hour < 4
