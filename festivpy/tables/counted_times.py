"""Times that are counted within a day, as hours ending or interval numbers, as interval starts."""

from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from festivpy.errors import InputError
from festivpy.system.clock import DAY, HOUR
from festivpy.tables.columns import Columns
from festivpy.tables.problems import SHOWN, warn
from festivpy.tables.stamps import Stamps
from festivpy.tables.zones import prevailing_offsets_s

_PER_HOUR = (1, 2, 4, 6, 12, 60)


def hours_ending(
    table: Columns, column: int, ends: Stamps, is_25: np.ndarray, zone: ZoneInfo | None
) -> Stamps:
    """Interval starts from their ends. Rows of hour 25 (`is_25`) arrive stamped 24:00."""
    # Some files put five-minute rows under that header.
    step_s = int(np.diff(np.unique(ends.wall_s)).min(initial=HOUR))
    start_s, repeated = ends.wall_s - step_s, ends.repeated.copy()
    day_s = start_s // DAY * DAY
    start_s[is_25] += HOUR
    others = np.flatnonzero(~is_25)
    for i in np.flatnonzero(is_25):
        # Where hour 25 is listed between two hours before 04:00, it repeats the earlier of them.
        k = int(np.searchsorted(others, i))
        around_s = start_s[others[max(k - 1, 0) : k + 1]] - day_s[i]
        if len(around_s) == 2 and np.ptp(around_s) == HOUR and 0 <= around_s.min() < 4 * HOUR:
            start_s[i], repeated[i] = day_s[i] + around_s.min(), True
    starts = _counted(table, column, Stamps(start_s, ends.offset_s, repeated), day_s, step_s, zone)
    if (last := is_25 & ~repeated).any():
        warn(
            f"{table.where(int(last.argmax()), column)}: hour 25 is read as the last of its day; "
            "if it is the repeated hour, write 02X"
        )
    return starts


def numbered_intervals(table: Columns, column: int, days: Stamps, zone: ZoneInfo | None) -> Stamps:
    """The highest number of a day tells how long the intervals are."""
    if (days.wall_s % DAY).any():  # the dates already include the time of day
        return days
    index = _from_zero(table, column)
    counts = set(pd.Series(index + 1).groupby(days.wall_s).max())
    changing = (23, 25) if zone else ()
    fitting = [n for hours in (24, *changing) for n in _PER_HOUR if hours * n in counts]
    if not fitting or max(counts) > 25 * max(fitting):
        raise InputError(
            f"{table.where(int(index.argmax()), column)}: a day has {max(counts)} intervals, which "
            "does not tell their length; give whole days, such as 1 to 24, 48, 96 or 288"
        )
    step_s = HOUR // max(fitting)
    starts = replace(days, wall_s=days.wall_s + index * step_s)
    return _counted(table, column, starts, days.wall_s, step_s, zone)


def within_hours(table: Columns, column: int, hours: Stamps) -> Stamps:
    index = _from_zero(table, column)
    if (count := int(index.max()) + 1) not in _PER_HOUR:
        raise InputError(
            f"{table.where(int(index.argmax()), column)}: an hour cannot have {count} intervals; "
            'if they are counted through the day, leave the hour out by renaming it to ""'
        )
    return replace(hours, wall_s=hours.wall_s + index * (HOUR // count))


def _from_zero(table: Columns, column: int) -> np.ndarray:
    numbers = table.numbers(column)
    bad = np.flatnonzero((numbers < 0) | (numbers % 1 > 0) | (numbers > DAY))
    table.complain(
        column, bad, [f"{n:g} is not an interval's number" for n in numbers[bad[:SHOWN]]]
    )
    table.problems.raise_if_any()
    return numbers.astype(np.int64) - (numbers.min() > 0)


def _counted(
    table: Columns,
    column: int,
    starts: Stamps,
    day_s: np.ndarray,
    step_s: int,
    zone: ZoneInfo | None,
) -> Stamps:
    """A day that counts straight through 23 or 25 hours is put back on the wall clock."""
    wall_s, repeated, elapsed_s = (
        starts.wall_s.copy(),
        starts.repeated.copy(),
        starts.wall_s - day_s,
    )
    lengths_s = pd.Series(elapsed_s + step_s).groupby(day_s).max()
    for midnight_s, length_s in lengths_s[(lengths_s > DAY) | (lengths_s == DAY - HOUR)].items():
        rows = day_s == midnight_s
        noons_s = midnight_s + np.array([-DAY, DAY]) // 2
        before_s, after_s = prevailing_offsets_s(noons_s, zone)[0] if zone else (0, 0)
        if length_s == DAY + before_s - after_s:
            assert zone
            utc = pd.to_datetime(wall_s[rows] - int(before_s), unit="s", utc=True)
            local_s = utc.tz_convert(zone).tz_localize(None).to_numpy("datetime64[s]").astype(int)
            first_s, second_s = prevailing_offsets_s(local_s, zone)
            repeated[rows] = (first_s > second_s) & (local_s < wall_s[rows])
            wall_s[rows] = local_s
        elif length_s > DAY:
            cause = (
                f"clocks in {zone} do not go back on this day"
                if zone
                else ("this looks like daylight saving, so set the scenario's timezone")
            )
            row = int(np.argmax(rows & (elapsed_s >= DAY)))
            raise InputError(f"{table.where(row, column)}: the day has over 24 hours; {cause}")
    return Stamps(wall_s, starts.offset_s, repeated)
