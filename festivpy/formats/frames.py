"""Series that a system format carries."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from festivpy.formats.draft import Loader
from festivpy.system.clock import DAY, HOUR

_OF_A_UNIT = re.compile("^(offer|inflow):")


def regular_frame(
    path: Path, start_s: int, step_s: int, columns: Mapping[str, np.ndarray]
) -> pd.DataFrame:
    values = np.stack(list(columns.values()), axis=1)
    time = (start_s + step_s * np.arange(len(values))).astype("datetime64[s]")
    frame = pd.DataFrame(values, pd.DatetimeIndex(time, name="time"), list(columns), dtype=float)
    frame.attrs["path"] = path
    return frame


def constant_frame(
    path: Path, values: Mapping[str, float], from_s: int, to_s: int
) -> list[pd.DataFrame]:
    hours = (to_s - from_s) // HOUR
    return [regular_frame(path, from_s, HOUR, {k: np.full(hours, v) for k, v in values.items()})]


def from_start(load: Loader, start_s: int, from_s: int, to_s: int) -> list[pd.DataFrame]:
    """Series with no dates, whose time 0 is the scenario's start."""
    shift = np.timedelta64(start_s, "s")
    frames = []
    for frame in load(from_s - start_s, to_s - start_s):
        if isinstance(frame.index, pd.DatetimeIndex):
            frames.append(frame.set_axis(frame.index + shift))
        else:
            frames.append(frame.assign(time=frame["time"] + shift, issued=frame["issued"] + shift))
    return frames


def whole_days(frame: pd.DataFrame, from_s: int, to_s: int) -> list[pd.DataFrame]:
    """The days that the range touches, or no frame if the data has none of them."""
    day = frame.index.to_numpy().astype(np.int64) // DAY
    kept = frame[(day >= from_s // DAY) & (day * DAY < to_s)]
    return [kept] if len(kept) else []


@dataclass(frozen=True)
class FittedSeries:
    """A format's series after the unit rules: scaled, capped at p_max, without dropped units."""

    load: Loader
    scales: Mapping[str, float]
    p_max_mw: Mapping[str, float]
    dropped: frozenset[str]

    def __call__(self, from_s: int, to_s: int) -> list[pd.DataFrame]:
        fitted = []
        for frame in self.load(from_s, to_s):
            unit_of = {name: _OF_A_UNIT.sub("", name) for name in frame.columns if name != "issued"}
            if kept := [name for name, unit in unit_of.items() if unit not in self.dropped]:
                scale = [self.scales.get(name.removeprefix("inflow:"), 1.0) for name in kept]
                cap_mw = [self.p_max_mw.get(name, np.inf) for name in kept]
                values = np.minimum(frame[kept].to_numpy() * scale, cap_mw)
                fitted.append(pd.DataFrame(values, frame.index, kept))
                if "issued" in frame:  # vintages, in the shape of a series table
                    fitted[-1] = fitted[-1].assign(issued=frame["issued"].to_numpy()).reset_index()
                fitted[-1].attrs = frame.attrs
        return fitted
