"""Time series, gathered a day at a time and thinned for drawing."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from festivpy.cube.period import Period
from festivpy.cube.store import Day
from festivpy.system.clock import DAY, HOUR, MINUTE

MOST_POINTS = 2400  # eight days of 5-minute intervals, or a hundred days of hours
_WIDTHS_S = (5 * MINUTE, 15 * MINUTE, 30 * MINUTE, HOUR, DAY)
_DURATION_POINTS = 400

Reading = tuple[str, str, np.ndarray]  # group, name, and evenly spaced values that fill the day
Measure = Callable[[Day], Iterable[Reading]]


@dataclass(frozen=True)
class Series:
    start_s: int
    step_s: int
    values: np.ndarray  # NaN on days that an unfinished run lacks
    is_thinned: bool = False
    most_points: int = MOST_POINTS

    def thinned(self) -> "Series":
        """Means at a round resolution that a browser draws with ease."""
        widths_s = [self.step_s, *(w for w in _WIDTHS_S if w % self.step_s == 0)]
        span_s = len(self.values) * self.step_s
        fitting_s = (w for w in widths_s if span_s <= w * self.most_points)
        return self._means(next(fitting_s, widths_s[-1]))

    def hourly(self) -> "Series":
        return self._means(HOUR) if HOUR % self.step_s == 0 else self

    def _means(self, width_s: int) -> "Series":
        if width_s == self.step_s:
            return self
        values = self.values.reshape(-1, width_s // self.step_s).mean(axis=1)
        return replace(self, step_s=width_s, values=values, is_thinned=True)

    def duration_curve(self) -> tuple[np.ndarray, np.ndarray]:
        """Per cent of the time, and the values in falling order. Both tails keep every spike."""
        falling = np.sort(self.values[np.isfinite(self.values)])[::-1]
        count = len(falling)
        tail = np.geomspace(1, count, _DURATION_POINTS).astype(int)
        even = np.linspace(0, count - 1, _DURATION_POINTS).astype(int)
        ranks = np.unique(np.concatenate([tail - 1, even, count - tail]))
        return np.append(100 * ranks / count, 100), np.append(falling[ranks], falling[-1])


class Traces:
    """Holds one number per interval for each reading, and nothing by unit or bus."""

    def __init__(self, period: Period, *measures: Measure) -> None:
        self.period, self._measures = period, measures
        self._groups: defaultdict[str, dict[str, Series]] = defaultdict(dict)

    def add(self, day: Day) -> None:
        start_s, end_s = self.period.start_s, self.period.end_s
        for measure in self._measures:
            for group, name, values in measure(day):
                step_s = (day.end_s - day.start_s) // len(values)
                if name not in self._groups[group]:
                    empty = np.full((end_s - start_s) // step_s, np.nan, dtype=np.float32)
                    self._groups[group][name] = Series(start_s, step_s, empty)
                first = (day.start_s - start_s) // step_s
                self._groups[group][name].values[first : first + len(values)] = values

    def read(self) -> Self:
        for day in self.period:
            self.add(day)
        return self

    def with_points(self, most_points: int) -> "Traces":
        """The same series, to be drawn with more points, and by the hour at the coarsest."""
        other, hours = Traces(self.period), (self.period.end_s - self.period.start_s) // HOUR
        for group, members in self._groups.items():
            other._groups[group] = {
                name: replace(series, most_points=max(most_points, hours))
                for name, series in members.items()
            }
        return other

    def __getitem__(self, group: str) -> dict[str, Series]:
        return self._groups[group]
