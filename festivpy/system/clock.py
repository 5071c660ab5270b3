"""Clock time: whole seconds since 1970 on the market's standard time."""

from datetime import date, datetime

import numpy as np

MINUTE = 60
HOUR = 3600
DAY = 86400
NEVER = 2**50  # later than any date, yet safe to add durations to


def to_seconds(moment: date | datetime | str | np.datetime64) -> int:
    return int(np.datetime64(moment, "s").astype(np.int64))  # type: ignore[call-overload]


def format_time(time_s: int) -> str:
    return str(np.datetime64(int(time_s), "s"))[:16].replace("T", " ")


def format_duration(duration_s: int) -> str:
    for unit_s, suffix in ((HOUR, "h"), (MINUTE, "min")):
        if duration_s % unit_s == 0:
            return f"{duration_s // unit_s}{suffix}"
    return f"{duration_s}s"


def round_up(time_s: int, step_s: int) -> int:
    return -(-int(time_s) // step_s) * step_s
