"""A series table as arrays, and its conversion to a `Source`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from festivpy.errors import InputError
from festivpy.forecasts.columns import Column, limits_mw
from festivpy.forecasts.profiles import Profile
from festivpy.forecasts.resample import Grid
from festivpy.forecasts.source import Source
from festivpy.forecasts.vintages import Quantiles, Vintages
from festivpy.system.clock import format_time
from festivpy.tables.problems import some, warn

Window = tuple[int, int]  # whole days of clock time, from and to


@dataclass(frozen=True)
class Sheet:
    """Rows sorted by time, issue time and quantile."""

    label: str
    headers: list[str]
    step_s: int
    time_s: np.ndarray
    values: np.ndarray  # (header, row)
    issued_s: np.ndarray | None = None
    level: np.ndarray | None = None

    @classmethod
    def of(cls, frame: pd.DataFrame, label: str) -> "Sheet":
        """From a series table, or from a frame indexed by time."""
        indexed = isinstance(frame.index, pd.DatetimeIndex)
        keys = [] if indexed else [key for key in ("time", "issued", "quantile") if key in frame]
        time_s = _seconds(frame.index if indexed else frame["time"])
        steps_s = np.diff(np.unique(time_s))
        if not steps_s.size:
            raise InputError(f"{label}: one time alone does not show how long an interval is")
        if (steps_s % steps_s.min()).any():
            raise InputError(f"{label}: its times do not lie on one regular grid")
        body = frame.drop(columns=keys)
        return cls(
            label,
            [str(header) for header in body.columns],
            int(steps_s.min()),
            time_s,
            body.to_numpy(dtype=float).T,
            _seconds(frame["issued"]) if "issued" in keys else None,
            frame["quantile"].to_numpy().round(9) if "quantile" in keys else None,
        )

    def within(self, window: Window) -> "Sheet":
        kept = (self.time_s + self.step_s > window[0]) & (self.time_s < window[1])
        if not kept.any():
            span = f"{format_time(self.time_s[0])} to {format_time(self.time_s[-1] + self.step_s)}"
            raise InputError(f"{self.label}: covers {span}, and not the simulated days")
        return self.rows(kept)

    def rows(self, kept: np.ndarray) -> "Sheet":
        return replace(
            self,
            time_s=self.time_s[kept],
            values=self.values[:, kept],
            issued_s=None if self.issued_s is None else self.issued_s[kept],
            level=None if self.level is None else self.level[kept],
        )

    def source(self, columns: Sequence[Column], values_mw: np.ndarray, hold: bool) -> Source:
        """With these (column, row) values in place of its own."""
        sheet = replace(self, values=self._limited(columns, values_mw))
        if sheet.level is None:
            return sheet._plain(columns, hold)
        levels = np.unique(sheet.level).tolist()
        by_level = {level: sheet.rows(sheet.level == level) for level in levels}
        _check_quantiles(self.label, list(by_level.values()))
        return Quantiles(self.label, {q: s._plain(columns, hold) for q, s in by_level.items()})

    def _plain(self, columns: Sequence[Column], hold: bool) -> Source:
        if self.issued_s is not None:
            return Vintages(columns, self.step_s, self.time_s, self.issued_s, self.values, hold)
        steps = (self.time_s - self.time_s[0]) // self.step_s
        values_mw = np.full((len(columns), steps[-1] + 1), np.nan)
        values_mw[:, steps] = self.values
        grid = Grid(int(self.time_s[0]), self.step_s, values_mw.shape[1])
        return Profile(columns, grid, values_mw, hold)

    def _limited(self, columns: Sequence[Column], values_mw: np.ndarray) -> np.ndarray:
        for column, row_mw in zip(columns, values_mw, strict=True):
            if column.group in ("limit", "inflow") and (row_mw < 0).any():
                at = format_time(self.time_s[np.argmax(row_mw < 0)])
                raise InputError(f"{self.label}: {column} is negative at {at}")
        limited_mw = values_mw.clip(*limits_mw(columns))
        excess_mw = np.abs(values_mw - limited_mw)
        if (odd := np.flatnonzero(excess_mw.max(axis=1, initial=0.0) > 1e-3)).size:
            c, row = divmod(int(excess_mw.argmax()), excess_mw.shape[1])
            warn(
                f"{self.label}: values below 0 or above p_max are cut to that range for "
                f"{some([columns[k].name for k in odd.tolist()])}; {columns[c].name} has "
                f"{values_mw[c, row]:g} at {format_time(self.time_s[row])}. Are they in MW?"
            )
        return limited_mw


def _seconds(times: pd.Index | pd.Series) -> np.ndarray:
    return times.to_numpy().astype("datetime64[s]").astype(np.int64)


def _check_quantiles(label: str, sheets: Sequence[Sheet]) -> None:
    for low, high in pairwise(sheets):
        same_issues = low.issued_s is None or np.array_equal(low.issued_s, high.issued_s)  # type: ignore[arg-type]
        if not np.array_equal(low.time_s, high.time_s) or not same_issues:
            raise InputError(f"{label}: every time and issue time needs the same quantiles")
        if (falls := (high.values < low.values - 1e-6).any(axis=0)).any():
            at = format_time(low.time_s[falls.argmax()])
            raise InputError(f"{label}: at {at} a higher quantile has a lower value")
