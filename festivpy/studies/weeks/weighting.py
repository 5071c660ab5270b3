"""The whole period, made of the characteristic weeks' days, each repeated by its weight."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from festivpy.analysis.summary import summarise
from festivpy.cube.store import Day, Store
from festivpy.system.clock import DAY

WEEK_S = 7 * DAY


class Week(NamedTuple):
    store: Store  # may hold other days too
    start_s: int
    days: int  # how many it stands for

    def repeated(self) -> Iterator[Day]:
        """The week's days, repeated in order until they number `days`."""
        own = [day for day in self.store.days() if 0 <= day.start_s - self.start_s < WEEK_S]
        return (own[k % len(own)] for k in range(self.days * len(own) // 7))


def weighted_summary(weeks: Sequence[Week], start_s: int) -> dict[str, Any]:
    """`start_s` begins the period that the weeks stand for."""
    return summarise(cast(Store, _Period(weeks, start_s)))


class _Period:
    """Reads like one cube, so that every sum, mean and spread of the summary is weighted."""

    def __init__(self, weeks: Sequence[Week], start_s: int) -> None:
        self._weeks, self._store = weeks, weeks[0].store
        self.finished_days = sum(week.days for week in weeks)
        self.attrs = self._store.attrs | {"days": self.finished_days}
        self.day_starts_s, self.day_ends_s = [start_s], [start_s + self.finished_days * DAY]
        self.seams = np.zeros(0, dtype=bool)
        self.run_starts_s = {
            stage.name: np.concatenate([day.run_starts_s(stage) for day in self.days()])
            for stage in self._store.stages
        }
        # Events at one moment count as one deployment, so each repeat gets moments of its own.
        self.events = [
            event._replace(time_s=event.time_s - day.start_s + k * WEEK_S)
            for k, day in enumerate(self.days())
            for event in day.events
        ]

    def __getattr__(self, name: str) -> Any:
        return getattr(self._store, name)

    def days(self) -> Iterator[Day]:
        return (day for week in self._weeks for day in week.repeated())

    def read(self, group: str, name: str) -> np.ndarray:
        stage = next(stage for stage in self._store.stages if stage.name == group)
        return np.concatenate([day.runs(stage, name) for day in self.days()])
