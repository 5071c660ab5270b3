"""Which stage started a unit, and what limits it now."""

from collections.abc import Iterator
from typing import Any

from festivpy.analysis.explain import spells
from festivpy.analysis.explain.interval import TOLERANCE_MW, TOLERANCE_PRICE, Interval
from festivpy.analysis.explain.margins import DOWN, UP, Margins
from festivpy.analysis.explain.phrases import duration, listed, moment, money, mw, price
from festivpy.analysis.measures import is_running
from festivpy.system.units import Phase


class UnitState:
    def __init__(self, margins: Margins, g: int) -> None:
        self.margins, self.g, self.at, self.system = margins, g, margins.at, margins.system
        self.committed_by = spells.committed_by(self.at, g)
        limit = str(margins.limited_by[g])
        self.limited_by = spells.why_idle(self.at, g) if limit == "off" else limit or None
        awards = zip(self.system.product.tolist(), self.at["reserve"][:, g].tolist(), strict=True)
        self.awards_mw = {name: award for name, award in awards if award > TOLERANCE_MW}

    def facts(self) -> dict[str, Any]:
        return {
            "unit": self.system.unit[self.g],
            "phase": Phase(self.at["phase"][self.g]).name.lower(),
            "power_mw": self.at["power"][self.g],
            "reserve_mw": self.awards_mw,
            "committed_by": self.committed_by,
            "limited_by": self.limited_by,
        }

    def sentences(self) -> Iterator[str]:
        at, g = self.at, self.g
        power_mw, phase = at["power"][g], at["phase"][g]
        doing = f"takes {mw(-power_mw)}" if power_mw < 0 else f"produces {mw(power_mw)}"
        doing = "is off" if phase in (Phase.OFF, Phase.OUTAGE) else doing
        held = listed(f"{mw(award)} of {name}" for name, award in self.awards_mw.items())
        yield f"{self.system.unit[g]} {doing}{f' and holds {held}' * bool(held)}."
        plans = spells.plans_mw(at, g)
        if any(abs(plan - power_mw) > 0.05 for plan in plans.values()):
            planned = listed(f"{mw(plan)} in {name}" for name, plan in plans.items())
            yield f"It was planned at {planned}."
        if self.system.thermal[g] and is_running(phase):
            yield self._start()
            yield from self._why_late()
        yield self._limit()
        if self.limited_by == "minimum" and self.system.thermal[g] and not self.system.must_run[g]:
            free_s = spells.online_s(at, g) + self.system.min_up[g]
            if free_s > at.start_s:
                yield f"Its minimum up time keeps it on until {self._when(free_s)}."

    def _when(self, time_s: int) -> str:
        return moment(time_s, self.at.start_s)

    def _start(self) -> str:
        at, by = self.at, self.committed_by
        began_s = spells.since_s(at, self.g)
        if self.system.must_run[self.g]:
            return "It is a must-run unit."
        if began_s < at.store.day_starts_s[0]:
            return f"It was running when the simulation began{f', and {by} kept it on' * bool(by)}."
        started = f"It started at {self._when(began_s)}"
        if by != spells.DEPLOYMENT:
            return f"{started}{f', committed by {by}' * bool(by)}."
        step_s = at.store.last.resolution_s
        own = [e for e in at.store.events if e.unit == self.g and e.time_s <= began_s]
        if own and own[-1].kind == "trip":  # a deployment would have left a later event
            return f"{started}, when it was repaired and its return paid."
        trips = [
            e for e in at.store.events if e.kind == "trip" and abs(e.time_s - began_s) < step_s
        ]
        tripped = listed(self.system.unit[event.unit] for event in trips)
        short = "when the dispatch ran short of power, reserve or room on a line"
        cause = f"after {tripped} tripped" if trips else short
        return f"{started}, deployed between the scheduled commitments {cause}."

    def _why_late(self) -> Iterator[str]:
        """What a later stage saw, as the unit came online, that the first stage had not."""
        store, time_s = self.at.store, spells.online_s(self.at, self.g)
        stage = next((s for s in store.stages[1:] if s.name == self.committed_by), None)
        if stage is None or not Interval.exists(store, time_s):
            return
        later = Interval.at(store, stage, time_s)
        first = later.in_stage(store.first)
        if (miss_mw := later.net_load_mw[later.index] - first.net_load_mw[first.index]) >= 1:
            yield (
                f"For {self._when(time_s)}, {stage.name} expected {mw(miss_mw)} more net load "
                f"than {store.first.name} had planned for."
            )

    def _limit(self) -> str:
        at, system, g, margins = self.at, self.system, self.g, self.margins
        if at["phase"][g] != Phase.ONLINE:
            return self._not_online()
        lmp, up, down = margins.lmp[g], margins.offer[UP][g], margins.offer[DOWN][g]
        if self.limited_by is None:
            if g in margins.marginal:
                return "No limit holds it: it is marginal."
            return "No limit holds it: its offer equals the LMP."
        if system.demand[g] and self.limited_by in ("maximum", "minimum"):
            taken = "none" if self.limited_by == "maximum" else "all that it bid for"
            return f"It takes {taken}: it bids {price(up)}, and the LMP is {price(lmp)}."
        if at["available"][g] < TOLERANCE_MW and not system.storage[g]:
            return "It has no power available."
        more = lmp > up
        held = {
            "maximum": "It is at its maximum",
            "available": "It gives all that is available"
            if system.renewable[g]
            else f"It is derated to {mw(at['available'][g])}",
            "minimum": "It charges at its full rate"
            if system.storage[g]
            else "It is at its minimum",
            "must_take": "It is a must-take unit, and cannot be curtailed",
            "ramp_up": f"It is rising at its ramp limit of {mw(system.ramp_up[g])}/min",
            "ramp_down": f"It is falling at its ramp limit of {mw(system.ramp_down[g])}/min",
            "start_limit": "It has just started, and is at its limit for the first interval",
            "coming_stop": "It must stay low enough to ramp down for its stop at "
            + self._when(margins.stop_s[g]),
            "reserve": f"Its {'remaining' if more else 'downward'} room is held as reserve",
            "later_ramp": f"It is held {'down' if more else 'up'} because it must "
            f"{'fall' if more else 'rise'} at its ramp limit in the next interval",
            "stored_energy": "Its stored energy limits it, now or in the run's other intervals",
            "offer_step": f"It is between two steps of its offer, at {price(down)} and {price(up)}",
            "other": "It is held by a limit that the cube does not show, such as one of a market "
            "design or a stop after the run's horizon",
        }[self.limited_by]
        if system.storage[g] or self.limited_by in ("must_take", "offer_step"):
            return f"{held}."
        offer = up if more else down
        if abs(lmp - offer) < TOLERANCE_PRICE:
            return f"{held}. Its offer equals the LMP."
        return f"{held}. Its offer of {price(offer)} is {'below' if more else 'above'} the LMP."

    def _not_online(self) -> str:
        at, system, g = self.at, self.system, self.g
        match self.limited_by:
            case "starting":
                reached = self._when(spells.online_s(at, g))
                return f"It is starting, and reaches its minimum output at {reached}."
            case "stopping":
                return "It is shutting down along a fixed trajectory."
            case "outage" if (k := spells.outage(at, g)) is not None:
                begin, end = self._when(system.outage_start[k]), self._when(system.outage_end[k])
                if system.outage_planned[k]:
                    return f"It is on a planned outage from {begin} to {end}."
                return f"It tripped at {begin}, and its repair ends at {end}."
            case "outage":
                return "It is on outage."
            case "min_down":
                free = self._when(spells.since_s(at, g) + system.min_down[g])
                return f"Its minimum down time keeps it off until {free}."
            case "start_time":
                return (
                    f"{at.store.first.name} did not commit it, and its start time of "
                    f"{duration(system.start_time[g])} is too long for a later commitment."
                )
        cost = at.cold_start_cost[g]
        start = f" A start costs up to {money(cost)}." * bool(cost)
        why = "It is free to start, but no stage has committed it."
        if self.limited_by == "not_deployable":
            why = f"No commitment has scheduled it, and {at.stage.name} cannot start it."
        return f"{why} At full output it would cost {price(self.margins.full_load_cost[g])}.{start}"
