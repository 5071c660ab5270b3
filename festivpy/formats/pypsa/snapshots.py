"""When a network's snapshots are."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from festivpy.errors import InputError
from festivpy.formats.unused import Unused
from festivpy.system.clock import HOUR

_WEIGHTINGS = ("objective", "generators", "stores", "weightings")


class Snapshots(NamedTuple):
    start_s: int | None  # None if they are not dates
    step_s: int
    size: int


def read_snapshots(path: Path, table: pd.DataFrame, unused: Unused) -> Snapshots:
    if "period" in table and table["period"].nunique() > 1:
        raise InputError(f"{path}: has several investment periods; export one of them")
    if len(table) <= 1:
        return Snapshots(None, HOUR, 1)
    columns = [name for name in _WEIGHTINGS if name in table]
    hours = table[columns].apply(pd.to_numeric, errors="coerce").to_numpy(dtype=float)
    times = _times(table["timestep" if "timestep" in table else "snapshot"])
    if times is None:
        uniform = hours.size and (hours == hours[0, 0]).all() and 1 / HOUR <= hours[0, 0] <= 24
        snapshots = Snapshots(None, round(hours[0, 0] * HOUR) if uniform else HOUR, len(table))
    else:
        time_s = times.to_numpy().astype("datetime64[s]").astype(np.int64)
        steps_s = np.diff(time_s)
        if (odd := (steps_s != steps_s[0]) | (steps_s <= 0)).any():
            raise InputError(
                f"{path}: the snapshots must follow one another at one step, "
                f"and {times.iloc[int(odd.argmax()) + 1]} does not"
            )
        snapshots = Snapshots(int(time_s[0]), int(steps_s[0]), len(table))
    if not np.allclose(hours * HOUR, snapshots.step_s):
        unused.other("snapshot weightings, which differ from the step")
    return snapshots


def _times(labels: pd.Series) -> pd.Series | None:
    if not pd.api.types.is_datetime64_any_dtype(labels):
        if not labels.astype(str).str.match(r"\d{4}-\d\d-\d\d").all():
            return None
        labels = pd.to_datetime(labels, format="ISO8601", errors="coerce", utc=True)
    return None if labels.isna().any() else labels.dt.tz_localize(None)
