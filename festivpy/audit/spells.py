"""When units started and stopped, as far as their sampled phases and output show it.

A *spell* is one period for which a unit runs.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from festivpy.cube.static import Static
from festivpy.cube.store import Day, Store
from festivpy.system.clock import NEVER
from festivpy.system.timeline import Stage
from festivpy.system.units import Phase


def may_commit(system: Static, stage: Stage) -> np.ndarray:
    longest_s = -1 if stage.commits_s is None else stage.commits_s
    return system.thermal & (system.start_time <= longest_s)


def commitment_grid_s(day: Day) -> np.ndarray:
    """The finest grid on which each unit's `online` and `stop` times can lie."""
    store, system = day.store, day.system
    grid_s = np.full(len(system.unit), store.first.resolution_s)
    for stage in store.stages:
        grid_s[may_commit(system, stage)] = stage.resolution_s
    grid_s[disturbed(store)] = store.last.resolution_s
    return grid_s


def disturbed(store: Store) -> np.ndarray:
    """Positions of the units that an outage or a deployment ever moves off their plan."""
    return np.union1d(store.system.outage_unit, [event.unit for event in store.events]).astype(int)


@dataclass(frozen=True)
class Spells:
    """(run, step, unit) samples, and bounds on the clock times behind them.

    Each bound gives the simulation the benefit of the doubt, so a reported violation is certain.
    """

    system: Static
    step_s: int
    grid_s: np.ndarray
    end_s: np.ndarray
    phase: np.ndarray
    power: np.ndarray
    # (run, 1, unit) the state before each run: phase, power, `begun_s`, `online_s` and `off_s`
    first: dict[str, np.ndarray]

    @classmethod
    def of_binding(cls, day: Day) -> Self:
        """The last stage's binding intervals, as one long run."""
        last, initial = day.store.last, day.initial
        stopped = initial["stop_s"] <= day.start_s  # a later stop is only a plan
        first = {
            "phase": initial["phase"],
            "power": initial["power"],
            "begun_s": np.where(initial["phase"] == Phase.STARTING, initial["begin_s"], -NEVER),
            "online_s": np.where(initial["phase"] == Phase.ONLINE, initial["online_s"], -NEVER),
            "off_s": np.where(
                stopped & (initial["phase"] != Phase.ONLINE), initial["off_s"], -NEVER
            ),
        }
        end_s = np.arange(day.start_s, day.end_s, last.resolution_s) + last.resolution_s
        phase, power = (day.binding(last, name)[None] for name in ("phase", "power"))
        first = {name: values[None, None] for name, values in first.items()}
        grid_s = commitment_grid_s(day)
        return cls(day.system, last.resolution_s, grid_s, end_s[None, :, None], phase, power, first)

    def branch(self, stage: Stage, firsts: slice, phase: np.ndarray, power: np.ndarray) -> "Spells":
        """Runs that begin from this path at the given intervals."""
        first = {name: self.previous(name)[0, firsts, None] for name in self.first}
        steps = np.arange(1, phase.shape[1] + 1)[:, None]
        end_s = self.end_s[0, firsts, None] - self.step_s + steps * stage.resolution_s
        return Spells(self.system, stage.resolution_s, self.grid_s, end_s, phase, power, first)

    def previous(self, name: str) -> np.ndarray:
        return np.concatenate([self.first[name], getattr(self, name)[:, :-1]], axis=1)

    @cached_property
    def was(self) -> np.ndarray:
        return self.previous("phase")

    @cached_property
    def slack_s(self) -> np.ndarray:
        """How far into an interval a unit's `online` or `stop` can lie."""
        return np.maximum(self.step_s - self.grid_s, 0)

    @cached_property
    def starts(self) -> np.ndarray:
        rising = (self.phase == Phase.STARTING) | (self.phase == Phase.ONLINE)
        idle = (self.was != Phase.STARTING) & (self.was != Phase.ONLINE)
        return self.system.thermal & ((rising & idle) | self._restarts)

    @cached_property
    def _restarts(self) -> np.ndarray:
        """One interval holds both a stop and the beginning of the next start."""
        return (self.was == Phase.ONLINE) & (self.phase == Phase.STARTING)

    @cached_property
    def stops(self) -> np.ndarray:
        falling = (self.phase == Phase.STOPPING) | (self.phase == Phase.OFF)
        return self.system.thermal & (falling | self._restarts) & (self.was == Phase.ONLINE)

    @cached_property
    def trips(self) -> np.ndarray:
        return (self.phase == Phase.OUTAGE) & (self.was != Phase.OFF) & (self.was != Phase.OUTAGE)

    @cached_property
    def online_s(self) -> np.ndarray:
        """The earliest that the unit can last have reached minimum."""
        arrives = (self.phase == Phase.ONLINE) & (self.was != Phase.ONLINE)
        instant = (self.system.start_time == self.step_s) & self.starts
        instant[:, 0] &= self.step_s == self.grid_s  # else a finer stage may have begun it
        return self._latest("online_s", arrives, self.end_s - np.where(instant, 0, self.step_s))

    @cached_property
    def off_s(self) -> np.ndarray:
        """The earliest that the unit can last have reached zero, or will if it is stopping."""
        off_s = self.end_s - self.step_s + np.where(self.stops, self.system.stop_time, 0)
        # The last event counts, and not the latest time: a trip cuts a stop short.
        steps = np.arange(self.phase.shape[1])[:, None]
        last = np.maximum.accumulate(np.where(self.stops | self.trips, steps, -1), axis=1)
        return np.where(last < 0, self.first["off_s"], np.take_along_axis(off_s, last, axis=1))

    @cached_property
    def begun_s(self) -> np.ndarray:
        """The earliest that an extended start can have begun."""
        return self._latest("begun_s", self.starts, self.end_s - self.step_s)

    @cached_property
    def latest_begin_s(self) -> np.ndarray:
        """Where a unit starts: the latest that it can have begun to."""
        system = self.system
        shown = (self.phase == Phase.STARTING) & (system.p_min > 0)
        elapsed_s = np.rint(self.power / np.where(shown, system.p_min, np.inf) * system.start_time)
        whole = (self.phase == Phase.ONLINE) & (system.start_time <= self.step_s)
        least_s = np.where(whole, np.minimum(system.start_time + 1, self.step_s), 1)
        return self.end_s - np.where(shown, elapsed_s, least_s)

    def _latest(self, name: str, happens: np.ndarray, time_s: np.ndarray) -> np.ndarray:
        return np.maximum.accumulate(np.where(happens, time_s, self.first[name]), axis=1)
