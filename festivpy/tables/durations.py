"""Durations such as "5min" and "1.5h"."""

import re

from festivpy.errors import InputError
from festivpy.system.clock import DAY, HOUR, MINUTE

_SECONDS = {
    **dict.fromkeys(("s", "sec", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), MINUTE),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), HOUR),
    **dict.fromkeys(("d", "day", "days"), DAY),
}
_PART = re.compile(r"(\d{1,12}(?:\.\d+)?|\.\d+)\s*([a-z]+)\s*")


def parse_duration(text: str) -> int:
    """Whole seconds. A bare number other than 0 is refused, because it names no unit."""
    spelled = str(text).strip().lower()
    if spelled == "0":
        return 0
    parts = _PART.findall(spelled)
    if not parts or _PART.sub("", spelled) or any(unit not in _SECONDS for _, unit in parts):
        raise InputError(f'{text!r} is not a duration such as "30s", "5min", "1.5h" or "2d"')
    return round(sum(float(count) * _SECONDS[unit] for count, unit in parts))
