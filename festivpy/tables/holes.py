"""Repeats, gaps and unreadable values in a series. A hole far from the days in use does no harm."""

from collections.abc import Mapping, Sequence

import numpy as np

from festivpy.system.clock import HOUR, format_duration, format_time
from festivpy.tables.problems import SHOWN, warn
from festivpy.tables.standard_time import WrittenTimes
from festivpy.tables.zones import near_clock_change

Span = tuple[int, int]  # of clock time, from and to
_DAYLIGHT_SAVING = (
    '; this looks like daylight saving, so set the scenario\'s timezone (such as "America/Chicago")'
)
_HARMLESS = "the simulated days do not need it"


def check_repeats(written: WrittenTimes, keys: Sequence[np.ndarray], zoned: bool) -> None:
    """`keys` begin with the time, and together tell the rows apart."""
    table, time_s, order = written.table, keys[0], np.lexsort(list(keys)[::-1])
    same = np.flatnonzero(np.all([np.diff(key[order]) == 0 for key in keys], axis=0))
    causes = [
        f"{format_time(time_s[i])} is also in row {table.rows[i]}"
        + (_DAYLIGHT_SAVING if not zoned and near_clock_change(time_s[i]) else "")
        for i in order[same[:SHOWN]]
    ]
    table.complain(written.column, order[same + 1], causes)


def check_gaps(written: WrittenTimes, time_s: np.ndarray, zoned: bool, needed: Span) -> None:
    """Between vintages a gap is left to the forecast's fallback."""
    table, (distinct_s, first) = written.table, np.unique(time_s, return_index=True)
    steps_s, step_s, faults, harmless = np.diff(distinct_s), usual_step_s(time_s), {}, []
    for k in np.flatnonzero(steps_s != step_s):
        from_s, to_s = distinct_s[k : k + 2]
        daylight = not zoned and steps_s[k] == step_s + HOUR and near_clock_change(to_s)
        if written.issued and not daylight:
            continue
        cause = (
            f"{'a gap' if steps_s[k] > step_s else 'an uneven step'} from {format_time(from_s)} to "
            f"{format_time(to_s)} in a series with steps of {format_duration(step_s)}"
        )
        if daylight or steps_s[k] % step_s or (from_s + step_s < needed[1] and to_s > needed[0]):
            faults[first[k + 1]] = cause + _DAYLIGHT_SAVING * bool(daylight)
        else:
            harmless.append(f"{table.where(first[k + 1], written.column)}: {cause}")
    table.complain(written.column, np.array(list(faults)), list(faults.values())[:SHOWN])
    if harmless:
        warn(f"{harmless[0]}{_more(len(harmless))}; {_HARMLESS}")


def check_values(
    written: WrittenTimes, values: Mapping[int, np.ndarray], time_s: np.ndarray, needed: Span
) -> None:
    table, near = written.table, is_needed(time_s, needed)
    harmless: list[tuple[int, int]] = []
    for column, numbers in values.items():
        bad = ~np.isfinite(numbers)
        if bad.any():
            rows = np.flatnonzero(bad & near)
            table.complain(column, rows, [table.fault(i, column) for i in rows[:SHOWN]])
            harmless += [(i, column) for i in np.flatnonzero(bad & ~near).tolist()]
    if harmless:
        first = min(harmless)
        warn(f"{table.where(*first)}: {table.fault(*first)}{_more(len(harmless))}; {_HARMLESS}")


def is_needed(time_s: np.ndarray, needed: Span) -> np.ndarray:
    return (time_s + usual_step_s(time_s) > needed[0]) & (time_s < needed[1])


def usual_step_s(time_s: np.ndarray) -> int:
    sizes_s, counts = np.unique(np.diff(np.unique(time_s)), return_counts=True)
    return int(sizes_s[counts.argmax()]) if counts.size else HOUR


def _more(count: int) -> str:
    return f" (and {count - 1:,} more)" if count > 1 else ""
