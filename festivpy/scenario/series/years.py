"""Taking each simulated day from the same date of another year."""

from calendar import monthrange
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from festivpy.errors import InputError
from festivpy.scenario.series.sheets import Sheet, Window
from festivpy.system.clock import DAY

_EPOCH = date(1970, 1, 1)


def days_in(year: int, window: Window) -> np.ndarray:
    """For each day of the window, that date of `year`. 29 February may repeat the 28th."""
    days = []
    for number in range(window[0] // DAY, window[1] // DAY):
        day = _EPOCH + timedelta(number)
        same = date(year, day.month, min(day.day, monthrange(year, day.month)[1]))
        days.append((same - _EPOCH).days)
    return np.array(days)


def window_in(year: int | None, window: Window) -> Window:
    if year is None:
        return window
    days = days_in(year, window)
    return int(days.min()) * DAY, (int(days.max()) + 1) * DAY


def shifted(sheet: Sheet, year: int | None, window: Window) -> Sheet:
    sheet = sheet.within(window_in(year, window))
    if year is None:
        return sheet
    if DAY % sheet.step_s:
        raise InputError(f"{sheet.label}: year needs steps that divide a day")
    from_s = days_in(year, window) * DAY
    first, last = np.searchsorted(sheet.time_s, [from_s, from_s + DAY])
    moved = sheet.rows(np.concatenate(list(map(np.arange, first, last))))
    if not moved.time_s.size:
        raise InputError(f"{sheet.label}: has none of the simulated dates in {year}")
    shift_s = np.repeat(np.arange(*window, DAY) - from_s, last - first)
    issued_s = None if moved.issued_s is None else moved.issued_s + shift_s
    return replace(moved, time_s=moved.time_s + shift_s, issued_s=issued_s)
