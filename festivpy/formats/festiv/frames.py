"""One day's series file as a frame. The files have no dates, so the first day begins at time 0."""

import numpy as np
import pandas as pd

from festivpy.errors import InputError
from festivpy.formats.festiv.book import Cells
from festivpy.system.clock import DAY, HOUR


def actuals(where: str, cells: Cells, day: int) -> pd.DataFrame:
    """From rows of day fraction and values."""
    (fraction,), values = _split(where, cells, 1)
    step_s = round((fraction[-1] - fraction[0]) * DAY / max(len(fraction) - 1, 1)) or DAY
    offset_s = step_s * np.arange(len(fraction))
    if (odd := abs(fraction * DAY - offset_s) > 0.45 * step_s).any():
        raise InputError(f"{where}: the times must rise from 0 in equal steps, as day fractions; "
                         f"{fraction[odd.argmax()]:g} does not")  # fmt: skip
    return _at(values, day * DAY + offset_s)[offset_s < DAY]


def day_ahead(where: str, cells: Cells, day: int) -> pd.DataFrame:
    """From rows of run number, hour and values."""
    (run, hour), values = _split(where, cells, 2)
    hours = (run - run[0]) * 24 + hour - hour[0]
    return _at(values, day * DAY + np.round(hours * HOUR))


def vintages(where: str, cells: Cells, day: int) -> pd.DataFrame:
    """From rows of run time, target time and values, with a further column `issued`.

    A value stands for the interval centred on its target. Wider look-ahead steps are interpolated.
    """
    (issued, target), values = _split(where, cells, 2)
    issued_s, target_s = np.round(issued * DAY), np.round(target * DAY)
    blocks = np.split(np.arange(len(issued)), np.flatnonzero(np.diff(issued_s)) + 1)
    if issued_s[0] > target_s[0]:  # the first run is made on the evening before
        issued_s[blocks[0]] -= DAY
    target_s[target_s < issued_s] += DAY
    steps_s = np.concatenate([np.diff(target_s[rows]) for rows in blocks])
    if (steps_s <= 0).any():
        raise InputError(f"{where}: the targets of each run must rise")
    step_s = int(np.gcd.reduce(np.diff(np.unique(target_s)).astype(int))) or DAY
    time_s, run_s, filled = [], [], []
    for rows in blocks:
        time_s.append(np.arange(target_s[rows[0]], target_s[rows[-1]] + 1, step_s))
        run_s.append(np.full(len(time_s[-1]), issued_s[rows[0]]))
        filled.append([np.interp(time_s[-1], target_s[rows], v[rows]) for v in values.to_numpy().T])
    frame = pd.DataFrame(np.hstack(filled).T, columns=values.columns)
    frame["issued"] = _stamps(day * DAY + np.concatenate(run_s))
    return _at(frame, day * DAY + np.concatenate(time_s) - step_s // 2)


def joined(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """The days in order. Where two give the same time, the later file counts."""
    frame = pd.concat(frames).reset_index()
    keys = [key for key in ("time", "issued") if key in frame]
    return frame.drop_duplicates(keys, keep="last").sort_values(keys).set_index("time")


def _split(where: str, cells: Cells, times: int) -> tuple[np.ndarray, pd.DataFrame]:
    """The first `times` columns, and the rest under their headers. A blank value is 0."""
    header = [str(cell or "").strip() for cell in (cells[0] if cells else ())]
    named = [c for c, name in enumerate(header) if c >= times and name]
    numbers = []
    for number, row in enumerate(cells[1:], 2):
        if any(cell is not None for cell in row):
            padded = [*row, *[None] * len(header)]
            try:
                numbers.append([float(padded[c] or 0.0) for c in (*range(times), *named)])
            except ValueError as error:
                raise InputError(f"{where}, row {number}: {error}") from None
    if not numbers or not named:
        raise InputError(f"{where}: needs a header row, {times} columns of times, and values")
    table = np.nan_to_num(np.array(numbers))
    return table[:, :times].T, pd.DataFrame(table[:, times:], columns=[header[c] for c in named])


def _at(frame: pd.DataFrame, time_s: np.ndarray) -> pd.DataFrame:
    return frame.set_axis(pd.DatetimeIndex(_stamps(time_s), name="time"))


def _stamps(time_s: np.ndarray) -> np.ndarray:
    return time_s.astype(np.int64).astype("datetime64[s]")
