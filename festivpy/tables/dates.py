"""The usual spellings of a calendar date."""

import re
from collections.abc import Collection
from datetime import date

from festivpy.system.clock import DAY

_MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]
_NOISE = re.compile(r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b|\bof\b")
_EPOCH = date(1970, 1, 1).toordinal()


def read_date(text: str, order: str) -> int | None:
    """Midnight in clock seconds. `order` counts only if the date is all digits, year last."""
    text = _NOISE.sub(" ", text.lower())
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = re.findall(r"\d+|[^\d\s.,/\-年月日]+", text)
    if len(parts) != 3:
        return None
    words = [part for part in parts if not part.isdecimal()]
    if len(parts[0]) == 4 and parts[0].isdecimal():
        year, month, day = parts
    elif parts[0] in words or (order == "mdy" and not words):
        month, day, year = parts
    else:
        day, month, year = parts
    months = [m for m, name in enumerate(_MONTHS, 1) if len(month) > 2 and name.startswith(month)]
    try:
        century = {2: 2000 if int(year) < 70 else 1900, 4: 0}[len(year)]
        found = date(century + int(year), months[0] if months else int(month), int(day))
    except (ValueError, KeyError, OverflowError):
        return None
    return (found.toordinal() - _EPOCH) * DAY


def date_order(dates: Collection[str], several_a_day: bool) -> str:
    """The order that the dates prove. Raises ValueError with a date that could be either."""
    read = {order: [read_date(text, order) for text in dates] for order in ("dmy", "mdy")}
    differing = [text for text, a, b in zip(dates, *read.values(), strict=True) if a != b]
    failures = {order: days.count(None) for order, days in read.items()}
    if not differing or failures["dmy"] != failures["mdy"]:
        return min(failures, key=failures.__getitem__)
    if all("." in text for text in differing):  # nobody writes month.day.year
        return "dmy"
    # A series is regular, so its days follow one another in the right order only.
    unbroken = [order for order, days in read.items() if _consecutive(days)]
    if several_a_day and len(unbroken) == 1:
        return unbroken[0]
    raise ValueError(differing[0])


def _consecutive(days: list[int | None]) -> bool:
    known = {day for day in days if day is not None}
    return bool(known) and max(known) - min(known) == (len(known) - 1) * DAY
