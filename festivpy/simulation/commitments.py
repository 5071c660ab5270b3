"""The commitment record: each thermal unit's spells, in clock time."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from festivpy.system.clock import NEVER
from festivpy.system.units import Outage, Unit


class Spell(NamedTuple):
    begin_s: int
    online_s: int
    stop_s: int = NEVER
    off_s: int = NEVER
    tripped: bool = False
    by: int = -1  # position of the stage that started it; one past the last if out of cycle

    def stopped_at(self, stop_s: int, unit: Unit) -> "Spell":
        off_s = NEVER if stop_s >= NEVER else stop_s + unit.stop_time_s
        return self._replace(stop_s=stop_s, off_s=off_s)


LONG_AGO = Spell(-NEVER, -NEVER, -NEVER, -NEVER)


class Commitments:
    """Every unit has a spell, if only `LONG_AGO`. `version` changes with every edit."""

    def __init__(self, spells: list[list[Spell]], trips: list[Outage]) -> None:
        self.spells = spells
        self.trips = trips  # those that have happened and are not yet repaired
        self.version = object()

    def copy(self) -> "Commitments":
        return Commitments([list(own) for own in self.spells], list(self.trips))

    def replace(self, g: int, spells: list[Spell]) -> None:
        self.spells[g] = spells
        self.version = object()

    def begun(self, g: int, now_s: int) -> list[Spell]:
        return [spell for spell in self.spells[g] if spell.begin_s < now_s]

    def latest(self, units: Iterable[int], now_s: int) -> np.ndarray:
        """(begin, online, stop or off; unit): the last spell that began before now."""
        spells = [self.begun(g, now_s)[-1][:4] for g in units]
        return np.array(spells, dtype=np.int64).reshape(-1, 4).T

    def reopen(self, units: Iterable[int], now_s: int) -> None:
        """Drop every decision about these units that has not begun to take effect."""
        for g in units:
            # The spell before the last one decides what the last start costs.
            *earlier, last = self.begun(g, now_s)[-2:]
            if last.stop_s >= now_s and not last.tripped:
                last = Spell(last.begin_s, last.online_s, by=last.by)
            self.replace(g, [*earlier, last])
        self.trips = [trip for trip in self.trips if trip.end_s > now_s]

    def start(self, g: int, begin_s: int, online_s: int, by: int) -> None:
        self.replace(g, [*self.spells[g], Spell(begin_s, online_s, by=by)])

    def stop(self, g: int, unit: Unit, stop_s: int) -> None:
        *earlier, last = self.spells[g]
        self.replace(g, [*earlier, last.stopped_at(stop_s, unit)])

    def run_until(self, g: int, unit: Unit, position: int, stop_s: int) -> None:
        """Move one spell's stop. Planned spells that would follow too closely join it."""
        earlier, (spell, *later) = self.spells[g][:position], self.spells[g][position:]
        while later and later[0].begin_s < stop_s + unit.stop_time_s + unit.min_down_s:
            stop_s = max(stop_s, later.pop(0).stop_s)
        self.replace(g, [*earlier, spell.stopped_at(stop_s, unit), *later])

    def insert(self, g: int, unit: Unit, spell: Spell, stop_s: int) -> None:
        """Add an unplanned spell, which runs at least until `stop_s`."""
        earlier = self.begun(g, spell.begin_s)
        self.replace(g, [*earlier, spell, *self.spells[g][len(earlier) :]])
        self.run_until(g, unit, len(earlier), stop_s)
