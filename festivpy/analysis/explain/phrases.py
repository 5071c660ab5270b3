"""Numbers and lists as they stand in a sentence."""

from collections.abc import Iterable

from festivpy.system.clock import DAY, HOUR, MINUTE, format_time

_MOST_NAMES = 4


def mw(value: float) -> str:
    digits = 0 if abs(value) >= 100 else 1 if abs(value) >= 1 else 3
    text = f"{round(float(value), digits) + 0:,.{digits}f}"
    return f"{text.rstrip('0').rstrip('.') if digits else text} MW"


def money(value: float, digits: int = 0) -> str:
    rounded = round(float(value), digits)
    return f"{'-' * (rounded < 0)}${abs(rounded):,.{digits}f}"


def price(value: float) -> str:
    return f"{money(value, 2).removesuffix('.00')}/MWh"


def duration(duration_s: int) -> str:
    hours, minutes = divmod(round(duration_s / MINUTE), HOUR // MINUTE)
    return " ".join([f"{hours} h"] * bool(hours) + [f"{minutes} min"] * bool(minutes or not hours))


def moment(time_s: int, today_s: int) -> str:
    """The time of day, with the date if it is another day's."""
    text = format_time(time_s)
    return text[11:] if time_s // DAY == today_s // DAY else text


def listed(items: Iterable[str], most: int = _MOST_NAMES) -> str:
    """As in "a, b and c", or "a, b and 7 more"."""
    names = list(items)
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
