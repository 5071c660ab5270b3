"""Trips, deployments and the load that was lost."""

from typing import Any

import numpy as np

from festivpy.analysis.summary.section import Section
from festivpy.cube.store import Day, Store
from festivpy.system.clock import MINUTE

_TOLERANCE_MW = 1e-3


class _Restoration:
    """The time from each trip to the first interval in which some shortfall is over."""

    def __init__(self) -> None:
        self._open_trips_s: list[int] = []
        self._minutes: list[float] = []

    def add(self, day: Day, restored: np.ndarray) -> None:
        step_s = day.store.last.resolution_s
        restored_s = day.start_s + np.flatnonzero(restored) * step_s
        trips_s = self._open_trips_s if day.follows else []
        trips_s = trips_s + [event.time_s for event in day.events if event.kind == "trip"]
        self._open_trips_s = []
        for trip_s in trips_s:
            if (later_s := restored_s[restored_s + step_s > trip_s]).size:
                self._minutes.append(max(int(later_s[0]) - trip_s, 0) / MINUTE)
            else:
                self._open_trips_s.append(trip_s)

    @property
    def count(self) -> int:
        return len(self._minutes)

    @property
    def mean_minutes(self) -> float | None:
        return sum(self._minutes) / self.count if self.count else None

    @property
    def max_minutes(self) -> float | None:
        return max(self._minutes, default=None)


class Reliability(Section):
    """The system has recovered from a trip once it sheds no load and is short of no reserve."""

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self.load, self.reserve, self.both = _Restoration(), _Restoration(), _Restoration()

    def add(self, day: Day) -> None:
        last = self.last
        shed_mw = day.binding(last, "shed").sum(axis=1)
        self.sums["unserved_mwh"] += shed_mw.sum() * last.step_hours
        self.sums["loss_of_load_hours"] += (shed_mw > _TOLERANCE_MW).sum() * last.step_hours

        served = shed_mw <= _TOLERANCE_MW
        covered = day.binding(last, "shortage").sum(axis=(1, 2)) <= _TOLERANCE_MW
        self.load.add(day, served)
        if self.system.bought[:, -1].any():  # or else the last stage cannot show a shortage
            self.reserve.add(day, covered)
        self.both.add(day, served & covered)

    def result(self) -> dict[str, Any]:
        trips = [event for event in self.store.events if event.kind == "trip"]
        started = [event for event in self.store.events if event.kind == "deployment"]
        return {
            "reliability": {
                "trips": len(trips),
                "deployments": len({event.time_s for event in started}),
                "units_deployed": len(started),
                **self.sums,
                "mean_minutes_to_restore_load": self.load.mean_minutes,
                "mean_minutes_to_restore_reserve": self.reserve.mean_minutes,
                "mean_minutes_to_recover": self.both.mean_minutes,
                "max_minutes_to_recover": self.both.max_minutes,
                "trips_not_recovered": len(trips) - self.both.count,
            }
        }
