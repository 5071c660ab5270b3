"""The summary's keys and numbers, as a reader sees them."""

from math import isfinite, isnan
from typing import Any

from festivpy.errors import printable

_UNITS = {"mw": "(MW)", "mwh": "(MWh)", "dollars": "($)"}
_SPELLINGS = {"lmp": "LMP", "ordc": "ORDC", "mae": "MAE", "voll": "VOLL"}
_SPELLINGS |= {"std": "standard deviation of"}
_WHOLE_KEYS = {
    "production": "Production cost",
    "fixed": "Fixed cost (starts and stops)",
    "shed": "Unserved energy",
    "value": "Value ($)",
    "payments": "Payments ($)",
    "unserved_mwh": "Unserved energy (MWh)",
    "loss_of_load_hours": "Loss of load (h)",
    "std": "Standard deviation",
    "r_squared": "R²",
    "slope": "Slope ($/MWh)",
    "penalties": "Penalties ($)",
    "mean_price": "Mean price ($/MWh)",
    "mean_strike": "Mean strike ($/MWh)",
}


def words(key: str) -> str:
    """`mean_award_mw` is "Mean award (MW)"."""
    *parts, last = printable(key).split("_")
    text = " ".join(_SPELLINGS.get(part, part) for part in [*parts, _UNITS.get(last, last)])
    text = text.replace("day ahead", "day-ahead").replace("real time", "real-time")
    return _WHOLE_KEYS.get(key, text[:1].upper() + text[1:])


def number(value: Any, digits: int | None = None) -> str:
    """Whole from 1,000 up and to two decimals below, unless `digits` is given."""
    if value is None or (not isinstance(value, str) and isnan(value)):
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str) or not isfinite(value):
        return printable(value)
    if digits is None:
        digits = 0 if abs(value) >= 1000 or round(value, 2) == round(value) else 2
    return f"{round(float(value), digits) + 0:,.{digits}f}".replace("-", "−")  # + 0: no "-0"


def dollars(value: float | None, digits: int = 0) -> str:
    return "–" if value is None else f"${number(value, digits)}".replace("$−", "−$")


def percent(share: float | None, digits: int = 1) -> str:
    return "–" if share is None else f"{number(100 * share, digits)}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
