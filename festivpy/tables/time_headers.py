"""Which columns of a series table tell the time, and the zone that their headers name."""

import re
from collections.abc import Sequence

from festivpy.errors import InputError
from festivpy.tables.layout import Layout
from festivpy.tables.names import header_key, normal

_STARTS = (
    "intervalstart",
    "intervalstarttime",
    "intervalbeginning",
    "datetimebeginning",
    "starttime",
    "periodstart",
)
HEADERS = {
    "time": ("time", "timestamp", "datetime", "mtu", *_STARTS),
    "date": (
        *("date", "deliverydate", "operday", "operatingday", "operatingdate"),
        *("settlementdate", "tradingdate", "tradedate", "marketday"),
    ),
    "hour_ending": ("hourending", "hourend", "he", "deliveryhour"),
    "end": ("intervalend", "intervalendtime", "intervalending", "datetimeending", "endtime"),
    "hour_beginning": ("hourbeginning",),
    "hour": ("hour",),  # beginning or ending, as its values show
    "interval": ("interval", "period", "deliveryinterval", "settlementperiod", "tradinginterval"),
    "year": ("year",),
    "month": ("month",),
    "day": ("day",),
    "zone": ("timezone",),
    "repeated": ("dstflag", "repeatedhourflag", "repeatedhour"),
    "issued": ("issued",),
    "quantile": ("quantile",),
}
CLOCKS = ("hour_ending", "hour_beginning", "hour", "time")
_CALENDAR = ("year", "month", "day")
_ROLE = {key: role for role, keys in HEADERS.items() for key in keys}
_ROLE |= {"intervalnumber": "interval", "periodend": "end"}
# People write EST or CET for the clock on the wall too, so these name a place and not an offset.
_PLACES = {
    "America/New_York": "est|edt|ept",
    "America/Chicago": "cst|cdt|cpt",
    "America/Denver": "mst|mdt|mpt",
    "America/Los_Angeles": "pst|pdt|ppt",
    "Europe/Berlin": "cet|cest",
    "Europe/Athens": "eet|eest",
}
_LABEL = rf"(?:utc|gmt)(?: ?[+-]\d\d?(?::?\d\d)?)?|{'|'.join(_PLACES.values())}"
_ZONE = re.compile(rf"(?<![a-z])(?:{_LABEL})(?:/(?:{_LABEL}))?(?![a-z])|(?:utc|gmt)$")


def zone_label(text: str) -> str:
    """Such as `utc` or `cet/cest`, or blank."""
    match = _ZONE.search(normal(text))
    return match[0] if match else ""


def place_of(label: str) -> str | None:
    return next((place for place, names in _PLACES.items() if re.match(names, label)), None)


def role_of(name: str) -> str | None:
    bare = header_key(re.sub(r"\(?local(?: time)?\)?$", "", _ZONE.sub("", normal(name))))
    return _ROLE.get(bare) if bare else "time" if normal(name) in ("utc", "gmt") else None


def find_roles(layout: Layout, names: Sequence[str]) -> tuple[dict[str, int], list[int]]:
    """Column positions by role, and those that only tell the time once more.

    `names` are the headers after renaming.
    """
    where = f"{layout.path}, row {layout.header_row}"
    found: dict[str, list[int]] = {}
    for position, name in enumerate(names):
        if role := role_of(name):
            found.setdefault(role, []).append(position)
    roles: dict[str, int] = {}
    for role, positions in found.items():
        best, *others = sorted(positions, key=lambda c: _rank(layout.header[c], names[c]))
        if others and len({_rank(layout.header[c], names[c]) for c in (best, others[0])}) == 1:
            both = f"{layout.header[best]!r} and {names[others[0]]!r}"
            raise InputError(f"{where}: both {both} give the {role}; drop one")
        roles[role] = best
    _choose(roles, layout)
    if not roles.keys() & {"time", "date", "hour_ending", "year"}:
        if layout.header[0] or roles.keys() & set(CLOCKS):
            headers = ", ".join(filter(None, layout.header[:8]))
            raise InputError(
                f"{where}: there is no column 'time' among {headers}; rename one to it, "
                'or give the series columns = { "its header" = "time" }; '
                'the ends of intervals go by "hour ending"'
            )
        roles["time"] = 0  # as pandas writes an index that has no name
    return roles, sorted(c for cs in found.values() for c in cs if c not in roles.values())


def _rank(header: str, name: str) -> tuple[bool, bool, bool]:
    """The user's own choice first, then UTC, then a header that says which end it marks."""
    is_utc = zone_label(header).startswith(("utc", "gmt"))
    return header == name, not is_utc, not header_key(name).startswith(_STARTS)


def _choose(roles: dict[str, int], layout: Layout) -> None:
    """Leaves one way of telling the time."""
    if "end" in roles:
        end = roles.pop("end")
        if roles.keys().isdisjoint(CLOCKS):
            roles["hour_ending"] = end
    if roles.keys() & {"date", "time"} or not roles.keys() >= set(_CALENDAR):
        for role in _CALENDAR:
            roles.pop(role, None)
    clocks = [role for role in CLOCKS if role in roles]
    if clocks == ["hour_ending", "time"] and "date" not in roles:
        roles["date"] = roles.pop("time")
    elif len(clocks) > 1:
        both = " and ".join(repr(layout.header[roles[role]]) for role in clocks)
        raise InputError(
            f"{layout.path}, row {layout.header_row}: both {both} tell the time; "
            'drop one by renaming it to ""'
        )
    elif "interval" in roles and (clocks == ["time"] or (clocks and "date" not in roles)):
        del roles["interval"]
