"""Load and renewable availability at every AGC step."""

from functools import cache

import numpy as np

from festivpy.designs.agc.data import Agc
from festivpy.forecasts.columns import limits_mw
from festivpy.forecasts.resample import Grid
from festivpy.forecasts.seeds import generator
from festivpy.system.case import Case

_BLOCK_STEPS = 1800  # resampled at a time: few calls, yet little memory on a large grid


class Actuals:
    """Values depend on clock time alone, and not on when the simulation began."""

    def __init__(self, case: Case, agc: Agc) -> None:
        self._agc, self._interval_s = agc, case.timeline.last.resolution_s
        self._steps = self._interval_s // agc.law.step_s
        self._block_intervals = max(_BLOCK_STEPS // self._steps, 1)
        self._columns = columns = [column for part in agc.actuals for column in part.columns]
        self._load_share = np.array([sum(c.shares) if c.group == "load" else 0 for c in columns])
        self._shunt_mw = sum(bus.shunt_mw for bus in case.system.buses)
        self._unit_rows = [c for c, column in enumerate(columns) if column.kind == "unit"]
        self.units = np.array(
            [case.system.unit_index[columns[c].name] for c in self._unit_rows], int
        )
        self._block: tuple[int, np.ndarray, np.ndarray] | None = None

    def at(self, start_s: int) -> tuple[np.ndarray, np.ndarray]:
        """One interval's (step,) load and (step, unit) availability of `units`."""
        block_s = start_s - start_s % (self._block_intervals * self._interval_s)
        if self._block is None or self._block[0] != block_s:
            values_mw = self._read(block_s)
            load_mw = self._load_share @ values_mw + self._shunt_mw
            self._block = block_s, load_mw, values_mw[self._unit_rows].T.copy()
        _, load_mw, available_mw = self._block
        first = (start_s - block_s) // self._agc.law.step_s
        return load_mw[first : first + self._steps], available_mw[first : first + self._steps]

    def _read(self, block_s: int) -> np.ndarray:
        agc = self._agc
        grid = Grid(block_s, agc.law.step_s, self._block_intervals * self._steps)
        values_mw = np.concatenate([part.read(block_s, grid).values_mw for part in agc.actuals])
        by_interval = values_mw.reshape(len(values_mw), self._block_intervals, self._steps)
        varied = [
            c
            for c, column in enumerate(self._columns)
            if column.group in agc.variability and values_mw[c].any()
        ]
        if varied:
            columns, smooth_mw = [self._columns[c] for c in varied], by_interval[varied]
            streams = (generator("agc", agc.seed, str(column), block_s) for column in columns)
            white = np.array([stream.standard_normal(smooth_mw.shape[1:]) for stream in streams])
            share = np.array([agc.variability[column.group] for column in columns])[:, None, None]
            swing_mw = (
                share * abs(smooth_mw.mean(axis=2, keepdims=True)) * (white @ _walk(self._steps))
            )
            by_interval[varied] += _within(swing_mw, smooth_mw, *limits_mw(columns))
        return values_mw


@cache
def _walk(steps: int) -> np.ndarray:
    """The matrix that turns white noise into a random walk of deviation 1 over an interval.

    The walk is tied to 0 at both ends, so that intervals join, and bent by a parabola to a mean
    of 0, so that each keeps its energy.
    """
    x = (np.arange(steps) + 0.5) / steps
    tied = np.triu(np.ones((steps, steps)), 1) + np.eye(steps) / 2 - x
    parabola = x * (1 - x)
    walk = tied - np.outer(tied.mean(axis=1), parabola / parabola.mean())
    return walk / (np.sqrt((walk**2).sum() / steps) or 1.0)


def _within(
    swing_mw: np.ndarray, smooth_mw: np.ndarray, low_mw: np.ndarray, high_mw: np.ndarray
) -> np.ndarray:
    """Each interval's swing, shrunk as a whole to keep both the limits and the energy."""
    room_mw = np.where(swing_mw > 0, high_mw[..., None], low_mw[..., None]) - smooth_mw
    with np.errstate(divide="ignore", invalid="ignore"):
        fits = np.fmin.reduce(abs(room_mw / swing_mw), axis=2, keepdims=True)
    return swing_mw * np.fmin(fits, 1.0)
