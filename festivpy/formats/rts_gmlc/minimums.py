"""Renewables with a series of least output, which is the `PMin MW` parameter of a pointer."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from festivpy.errors import InputError
from festivpy.formats.draft import Draft, Located
from festivpy.formats.rts_gmlc.periods import PeriodFile
from festivpy.system.clock import DAY

MUST_TAKE = "_must_take"  # ends the name of the unit that stands for the least output
_ALL_TIME = (-25_000 * DAY, 2_900_000 * DAY)
_TOLERANCE_MW = 1e-6

Files = Mapping[str, tuple[PeriodFile, ...]]  # by series name


@dataclass(frozen=True)
class Minimums:
    """Takes the least output off each split unit's series, and gives it to its must-take part."""

    files: tuple[PeriodFile, ...]
    p_max_mw: Mapping[str, float]  # of the split units

    def applied(self, frames: list[pd.DataFrame], from_s: int, to_s: int) -> list[pd.DataFrame]:
        lows = {
            name: frame[name]
            for file in self.files
            for frame in file.read(from_s, to_s)
            for name in frame
        }
        for name, p_max_mw in self.p_max_mw.items():
            frame = next((frame for frame in frames if name in frame), None)
            if frame is None and name in lows:
                frames.append(frame := pd.DataFrame({name: p_max_mw}, lows[name].index))
            if frame is None:
                continue
            low_mw = lows.get(name, 0.0 * frame[name])
            where = f"{frame.attrs.get('path', self.files[0].path if self.files else '')}, {name}"
            if not low_mw.index.equals(frame.index):
                raise InputError(f"{where}: its PMin MW series has other periods")
            if (above := low_mw > frame[name] + _TOLERANCE_MW).any():
                raise InputError(f"{where}: PMin MW is above PMax MW at {above.idxmax()}")
            frame[name + MUST_TAKE], frame[name] = low_mw, (frame[name] - low_mw).clip(lower=0)
        return frames


def classify(draft: Draft, highs: Files, lows: Files) -> dict[str, float]:
    """Makes each renewable that has a series must-take, curtailable or one unit of each.

    Returns the capacity of those that are split.
    """
    split, cache = {}, dict[object, pd.DataFrame]()

    def values(file: PeriodFile | None, name: str) -> np.ndarray:
        if file is None:
            return np.zeros(1)
        key = (file.path, file.wanted)
        if key not in cache:
            cache[key] = file.read(*_ALL_TIME)[0]
        return cache[key][name].to_numpy()

    for g, located in enumerate(list(draft.units)):
        unit = located.part
        pairs = [
            (_holder(lows.get(series, ()), unit.name), _holder(highs.get(series, ()), unit.name))
            for series in {*highs, *lows}
        ]
        pairs = [(low, high) for low, high in pairs if low or high]
        if unit.kind != "renewable" or not pairs:
            continue
        must_take = all(
            low
            and high
            and (
                low.path == high.path
                or np.array_equal(values(low, unit.name), values(high, unit.name))
            )
            for low, high in pairs
        )
        draft.units[g] = Located(replace(unit, must_take=must_take), located.where)
        if must_take:
            continue
        least_mw = max(float(values(low, unit.name).max()) for low, _ in pairs)
        if least_mw > 0 or not all(high for _, high in pairs):
            split[unit.name] = unit.p_max_mw
            part = replace(unit, name=unit.name + MUST_TAKE, p_max_mw=least_mw, must_take=True)
            draft.units.append(Located(part, located.where))
    return split


def _holder(files: tuple[PeriodFile, ...], name: str) -> PeriodFile | None:
    return next((file for file in files if name in file.wanted), None)
