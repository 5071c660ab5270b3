"""Units as headers state them, such as `East (MW)`, `Ramp [MW/h]` and `wind_mw`."""

import re
from functools import lru_cache
from typing import NamedTuple

from festivpy.tables.names import normal

_POWERS = {"kw": 1e-3, "mw": 1.0, "gw": 1e3}
_UNITS = {  # as written: the project's unit of that kind, and the factor to it
    **{name: ("MW", size) for name, size in _POWERS.items()},
    **{f"{name}h": ("MWh", size) for name, size in _POWERS.items()},
    **{f"{name}/min": ("MW/min", size) for name, size in _POWERS.items()},
    **{f"{name}/h": ("MW/min", size / 60) for name, size in _POWERS.items()},
    **{f"$/{name}h": ("$/MWh", 1 / size) for name, size in _POWERS.items()},
    **dict.fromkeys(("$", "$/start"), ("$", 1.0)),
    "mva": ("MW", 1.0),  # a DC model knows no reactive power
    "$/h": ("$/h", 1.0),
    "days": ("h", 24.0),
    "h": ("h", 1.0),
    "min": ("h", 1 / 60),
    "kv": ("kV", 1.0),
    "pu": ("1", 1.0),
    "%": ("1", 0.01),
    "mmbtu/mwh": ("MMBtu/MWh", 1.0),
    "mmbtu/h": ("MMBtu/h", 1.0),
    "mmbtu": ("MMBtu", 1.0),
}
_WORDS = {
    r"\b(?:hours?|hrs?)\b": "h",
    r"\b(?:minutes?|mins)\b": "min",
    r"\b(?:usd|eur|gbp)\b|[€£]": "$",
    r"\bper unit\b|\bp\.u\.?": "pu",
    r"\bper\b": "/",
    r"^in | ": "",
}
_BRACKETS = re.compile(r"\s*[(\[（]([^()\[\]（）]*)[)\]）]")


class Measure(NamedTuple):
    unit: str
    factor: float


@lru_cache(maxsize=4096)
def measure(text: str) -> Measure | None:
    spelled = normal(text.replace("_", " ").strip("()[] "))
    for pattern, word in _WORDS.items():
        spelled = re.sub(pattern, word, spelled)
    return Measure(*_UNITS[spelled]) if spelled in _UNITS else None


@lru_cache(maxsize=4096)
def split_unit(header: str) -> tuple[str, Measure | None]:
    """The header without its unit, which is in brackets or is its last words."""
    for match in reversed(list(_BRACKETS.finditer(header))):
        if match.start() and (found := measure(match[1])):
            return header[: match.start()] + header[match.end() :], found
    for match in re.finditer(r"[ _,]+", header):
        if match.start() and (found := measure(header[match.end() :])):
            return header[: match.start()], found
    return header, None
