"""Hourly area loads from the change table that comes with a synthetic grid."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from festivpy.errors import InputError
from festivpy.formats.frames import regular_frame, whole_days
from festivpy.system.clock import HOUR, to_seconds
from festivpy.tables.files import read_bytes

_CHANGE = re.compile(
    r"^\s*(\d+)\s+\S+\s+CT_TAREALOAD\s+(\d+)\s+CT_LOAD_ALL_PQ?\s+CT_REP\s+(\d+\.?\d*)\s*;?\s*$",
    re.MULTILINE,
)


class AreaLoads:
    """Each row's label is an hour of the year. The year comes from the file's comments."""

    def __init__(self, path: Path) -> None:
        self.path = path
        comment = read_bytes(path).decode("latin-1").partition("chgtab = [")[0]
        year = re.search(r"year (\d{4})", comment)
        self._start_s = to_seconds(f"{year[1] if year else 2016}-01-01")
        self.by_zone = "swapping the BUS_AREA" in comment

    def __call__(self, from_s: int, to_s: int) -> list[pd.DataFrame]:
        text = read_bytes(self.path).decode("latin-1")
        changes = np.array(_CHANGE.findall(text), dtype=float).reshape(-1, 3)
        if not 0 < len(changes) == len(re.findall(r"(?m)^\s*\d.*CT_T", text)):
            raise InputError(f"{self.path}: every change must replace an area's load with MW")
        hour, area, load_mw = changes[np.argsort(changes[:, 0], kind="stable")].T
        columns = {}
        for number in np.unique(area):
            hours = hour[area == number]
            if len(hours) != hour[-1] or (hours != np.arange(1, len(hours) + 1)).any():
                raise InputError(f"{self.path}: area {number:.0f} lacks or repeats an hour")
            columns[f"{number:.0f}"] = load_mw[area == number]
        return whole_days(regular_frame(self.path, self._start_s, HOUR, columns), from_s, to_s)
