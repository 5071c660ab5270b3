"""Trips, deployments and the load that was lost."""

from typing import Any

import numpy as np

from festivpy.analysis.summary.section import Section
from festivpy.cube.store import Day, Store
from festivpy.system.clock import MINUTE

_TOLERANCE_MW = 1e-3


class Reliability(Section):
    """The system has recovered from a trip once it sheds no load and is short of no reserve."""

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self.open_trips_s: list[int] = []
        self.recoveries_s: list[int] = []

    def add(self, day: Day) -> None:
        last = self.last
        shed_mw = day.binding(last, "shed").sum(axis=1)
        self.sums["unserved_mwh"] += shed_mw.sum() * last.step_hours
        self.sums["loss_of_load_hours"] += (shed_mw > _TOLERANCE_MW).sum() * last.step_hours

        short_mw = day.binding(last, "shortage").sum(axis=(1, 2))
        sound = (shed_mw <= _TOLERANCE_MW) & (short_mw <= _TOLERANCE_MW)
        sound_s = day.start_s + np.flatnonzero(sound) * last.resolution_s
        trips_s = self.open_trips_s if day.follows else []
        trips_s = trips_s + [event.time_s for event in day.events if event.kind == "trip"]
        self.open_trips_s = []
        for trip_s in trips_s:
            if (later_s := sound_s[sound_s + last.resolution_s > trip_s]).size:
                self.recoveries_s.append(max(int(later_s[0]) - trip_s, 0))
            else:
                self.open_trips_s.append(trip_s)

    def result(self) -> dict[str, Any]:
        trips = [event for event in self.store.events if event.kind == "trip"]
        started = [event for event in self.store.events if event.kind == "deployment"]
        minutes = np.array(self.recoveries_s) / MINUTE
        return {
            "reliability": {
                "trips": len(trips),
                "deployments": len({event.time_s for event in started}),
                "units_deployed": len(started),
                **self.sums,
                "mean_minutes_to_recover": minutes.mean() if minutes.size else None,
                "max_minutes_to_recover": minutes.max() if minutes.size else None,
                "trips_not_recovered": len(trips) - minutes.size,
            }
        }
