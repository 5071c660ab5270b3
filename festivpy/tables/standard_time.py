"""Puts a series on the market's standard time, so that no hour is lost or counted twice."""

from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from festivpy.errors import InputError
from festivpy.system.clock import HOUR
from festivpy.tables.columns import Columns
from festivpy.tables.problems import warn
from festivpy.tables.stamps import Stamps
from festivpy.tables.zones import prevailing_offsets_s, standard_offset_s


@dataclass(frozen=True)
class WrittenTimes:
    table: Columns
    column: int
    time: Stamps
    issued: Stamps | None
    group: np.ndarray  # rows of one vintage and quantile share a number
    hour_ending: bool
    zone: ZoneInfo | None  # of stamps that state no offset


def on_the_wall_clock(written: WrittenTimes, empty: np.ndarray, stated: bool) -> np.ndarray | None:
    """The rows to keep, where a file lists 24 hours for a day that has 23 or 25.

    Spring's skipped hour goes if its rows are `empty`. Where the user has `stated` the zone it goes
    anyway, and autumn's repeated hour is listed twice.
    """
    zone, time, table = written.zone, written.time, written.table
    if zone is None or not np.isnan(time.offset_s).all() or not (stated or empty.any()):
        return None
    first, second = prevailing_offsets_s(time.wall_s, zone)
    skipped = np.isnan(first)
    if skipped.any() and empty[skipped].all():
        return np.flatnonzero(~skipped)
    if not (stated and _runs_straight(written, zone)):
        return None
    changing = first > second
    warn(
        f"{table.where(int(np.argmax(skipped | changing)), written.column)}: the stamps ignore the "
        f"clock changes of {zone}, so spring's skipped hour is left out and autumn's repeated hour "
        "is read twice; if they are standard time, remove stamped_in"
    )
    return np.concatenate([np.flatnonzero(~skipped), np.flatnonzero(changing)])


def with_rows(written: WrittenTimes, rows: np.ndarray) -> WrittenTimes:
    """A row that is taken twice is the second pass through its hour."""

    def taken(stamps: Stamps) -> Stamps:
        repeated = stamps.repeated[rows] | pd.Index(rows).duplicated()
        return Stamps(stamps.wall_s[rows], stamps.offset_s[rows], repeated)

    written.table.take(rows)
    issued = taken(written.issued) if written.issued else None
    return replace(written, time=taken(written.time), issued=issued, group=written.group[rows])


def to_standard_time(
    written: WrittenTimes, market: ZoneInfo | None, stamped_in: bool
) -> tuple[np.ndarray, np.ndarray | None]:
    """Interval starts and issue times in clock seconds."""
    time, issued, zone = written.time, written.issued, written.zone
    stated = ~np.isnan(time.offset_s)
    if stated.any() and not stated.all():
        odd = int(np.argmax(stated != stated[0]))
        raise InputError(
            f"{written.table.where(odd, written.column)}: some stamps state their offset from UTC "
            "and others do not"
        )
    offset_s = time.offset_s
    prevailing = zone is not None and (
        stamped_in or stated.any() or not _runs_straight(written, zone)
    )
    if zone and not stated.any():
        standard = np.full(len(stated), standard_offset_s(zone, time.wall_s[0]))
        offset_s = _prevailing_offset_s(written, zone) if prevailing else standard
        if not stamped_in and (offset_s > standard).all():
            _warn_of_summer(written, zone, int(standard[0]))
    known = not np.isnan(offset_s).any()
    if not known and (issued is None or np.isnan(issued.offset_s).all()):
        return time.wall_s, issued.wall_s if issued else None
    if market:
        clock_s = standard_offset_s(market, time.wall_s[0])
    elif known and (issued is None or zone or not np.isnan(issued.offset_s).any()):
        clock_s = standard_offset_s(zone, time.wall_s[0]) if zone else int(offset_s.min())
        warn(
            f"{written.table.layout.path}: the scenario has no timezone, so the market's clock "
            f"is taken to be this file's UTC{clock_s / HOUR:+g}"
        )
    else:
        raise InputError(
            f"{written.table.layout.path}: only one of time and issued states its offset from "
            "UTC; set the scenario's timezone"
        )
    time_s = (time.wall_s - offset_s + clock_s).astype(np.int64)
    if issued is None:
        return time_s, None
    issue_offset_s = issued.offset_s
    if zone:
        # In a changing hour take the later reading, so that no forecast is known too early.
        local_s = prevailing_offsets_s(issued.wall_s, zone)[1] if prevailing else np.nan
        local_s = np.nan_to_num(local_s, nan=standard_offset_s(zone, time.wall_s[0]))
        issue_offset_s = np.where(np.isnan(issue_offset_s), local_s, issue_offset_s)
    return time_s, (issued.wall_s - issue_offset_s + clock_s).astype(np.int64)


def _warn_of_summer(written: WrittenTimes, zone: ZoneInfo, standard_s: int) -> None:
    """Only a clock change shows whether a file keeps daylight saving."""
    fixed = "a fixed zone" if standard_s % HOUR else f'"Etc/GMT{-standard_s // HOUR:+d}"'
    warn(
        f"{written.table.layout.path}: its stamps are read as daylight-saving time, and moved back "
        f'to standard time; set stamped_in to "{zone}" if that is right, or to {fixed} if they '
        "are standard time already"
    )


def _repeats(written: WrittenTimes) -> np.ndarray:
    return pd.DataFrame({"group": written.group, "at": written.time.wall_s}).duplicated().to_numpy()


def _runs_straight(written: WrittenTimes, zone: ZoneInfo) -> bool:
    """Whether the stamps pass a clock change with no gap or repeat: they are standard time."""
    distinct_s = np.unique(written.time.wall_s)
    first, second = prevailing_offsets_s(distinct_s, zone)
    if (first == first[0]).all() and (second == first[0]).all():
        return False
    if written.time.repeated.any():
        return False
    changing = np.isin(written.time.wall_s, distinct_s[first > second])
    if (_repeats(written) & changing).any():
        return False
    skipped_s = distinct_s[np.isnan(first)]
    if skipped_s.size:  # some hour-ending files skip the hour before instead
        return not written.hour_ending or bool(np.isin(skipped_s - HOUR, distinct_s).all())
    passes = second[-1] != first[0] or len(np.unique(first)) > 1
    return bool(passes) and len(np.unique(np.diff(distinct_s))) == 1


def _prevailing_offset_s(written: WrittenTimes, zone: ZoneInfo) -> np.ndarray:
    wall_s, table = written.time.wall_s, written.table
    first, second = prevailing_offsets_s(wall_s, zone)
    skipped = np.isnan(first)
    if skipped.any() and not written.hour_ending:
        raise InputError(
            f"{table.where(int(np.argmax(skipped)), written.column)}: clocks in {zone} skip this "
            "time, yet the file repeats an hour in autumn as they do"
        )
    if skipped.any():
        first[skipped] = second[skipped] = prevailing_offsets_s(wall_s[skipped] + HOUR, zone)[0]
    changing, later = first > second, written.time.repeated
    if not later.any() and (_repeats(written) & changing).any():
        steps = pd.Series(wall_s[~changing]).groupby(written.group[~changing]).diff()
        if (steps > 0).any() and (steps < 0).any():
            raise InputError(
                f"{table.where(int(np.argmax(changing)), written.column)}: daylight saving repeats "
                "this hour and the rows are out of order, so its two passes cannot be told apart; "
                "sort the rows or give the stamps their offsets"
            )
        rows = pd.DataFrame({"group": written.group, "at": wall_s})
        later = rows.duplicated(keep="last" if (steps < 0).any() else "first").to_numpy()
    return np.where(later, second, first)
