"""Why load was shed or reserve was short, and what kept the other units from helping."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from festivpy.analysis.explain import spells
from festivpy.analysis.explain.interval import TOLERANCE_MW, TOLERANCE_PRICE, Interval
from festivpy.analysis.explain.margins import UP, Margins
from festivpy.analysis.explain.phrases import listed, moment, money, mw, price
from festivpy.analysis.measures import net_load_parts_mw
from festivpy.system.clock import HOUR
from festivpy.system.units import Phase

_LEAST_MISS_MW = 0.05
_RECENT_S, _MOST_TRIPS = 2 * HOUR, 3
_UNUSED = {
    "ramp_up": "is online, but cannot ramp up in time",
    "congestion": "is online, but behind congested lines",
    "reserve": "is online, but held as reserve",
    "not_awarded": "is online, but too slow, not eligible or too costly for this reserve",
    "coming_stop": "is ramping down for a scheduled stop",
    "starting": "is still starting",
    "stopping": "is shutting down",
    "stored_energy": "of storage is empty, or keeps its energy for later",
    "min_down": "is off and within its minimum down time",
    "start_time": "is off, and starts too slowly for any commitment after the first",
    "not_deployable": "is off, and this stage cannot start it",
    "not_committed": "is off and free to start, but was not started",
    "other": "is held back by other limits",
}


class Shortfall:
    def __init__(self, margins: Margins) -> None:
        self.margins, self.at, self.system = margins, margins.at, margins.system
        self.shed_mw = float(self.at["shed"].sum())
        self.sheds = self.shed_mw > TOLERANCE_MW
        self.short = np.argwhere(self.at["shortage"] > TOLERANCE_MW).tolist()  # product, zone
        # A lack of down reserve is no lack of capacity, so these causes do not apply to it.
        self.lacks_capacity = self.sheds or any(self.system.up[k] for k, _ in self.short)

    def facts(self) -> dict[str, Any]:
        at, system = self.at, self.system
        shortages = {"load_shed": self.shed_mw} if self.sheds else {}
        for k, z in self.short:
            shortages[system.product[k] + f"/{system.zone[z]}" * bool(z)] = at["shortage"][k, z]
        if not self.lacks_capacity:
            return {"shortages": shortages}
        return {
            "shortages": shortages,
            "outages": system.unit[list(self._outages)].tolist(),
            "forecast_miss_mw": {name: sum(miss) for name, miss in self._misses_mw.items()},
            "unused_mw": {
                reason: {system.unit[g]: value for g, value in units.items()}
                for reason, units in self._unused_mw.items()
            },
        }

    def sentences(self) -> Iterator[str]:
        at, system = self.at, self.system
        if self.sheds:
            yield f"{mw(self.shed_mw)} of load is shed, out of {mw(at['load'].sum())}."
            if at.stage is not at.store.last:
                yield self._in_real_time()
        for k, z in self.short:
            where = f" in zone {system.zone[z]}" * bool(z)
            deployed_mw = at["deployed"][k, z] if at.has("deployed") else 0
            text = (
                f"Reserve {system.product[k]}{where} is {mw(at['shortage'][k, z])} short, and is "
                f"priced at {price(at['reserve_price'][k, z])}."
            )
            if deployed_mw > TOLERANCE_MW:
                text += f" Of that, {mw(deployed_mw)} is deployed reserve, which is no cost."
            yield text + self._why_below_penalty(k, z)

    def _why_below_penalty(self, k: int, z: int) -> str:
        at, system = self.at, self.system
        penalty = system.shortage_price[k, z, 0]
        if not at["reserve_price"][k, z] < penalty - TOLERANCE_PRICE:
            return ""
        uncapped = "reserve_price_cap" in system and np.isnan(system.reserve_price_cap).all()
        is_sliver = uncapped and not at.has("dispatch_lmp")  # the one rule that is left
        why = "as the shortage is so small" if is_sliver else "under this stage's pricing rules"
        return f" Its penalty of {price(penalty)} does not set that price, {why}."

    def _in_real_time(self) -> str:
        at, last = self.at, self.at.store.last
        first, end = ((t - at.day.start_s) // last.resolution_s for t in (at.start_s, at.end_s))
        actual_mw = at.day.binding(last, "shed")[first:end].sum(axis=1).mean()
        actual = mw(actual_mw) if actual_mw > TOLERANCE_MW else "nothing"
        return f"That is {at.stage.name}'s plan, on its forecast; {last.name} shed {actual}."

    @cached_property
    def _earlier(self) -> list[Interval]:
        stages = self.at.store.stages
        return [self.at.in_stage(stage) for stage in stages[: stages.index(self.at.stage)]]

    @cached_property
    def _outages(self) -> dict[int, int | None]:
        """Each unit on outage, largest first, with its outage's position."""
        out = np.flatnonzero(self.at["phase"] == Phase.OUTAGE)
        return {g: spells.outage(self.at, g) for g in out[np.argsort(-self.system.p_max[out])]}

    @cached_property
    def _misses_mw(self) -> dict[str, tuple[float, float]]:
        """By earlier stage: its under-forecast of load, and its over-forecast of renewables."""

        def parts(at: Interval) -> list[float]:
            return [float(part[at.index]) for part in net_load_parts_mw(at.day, at.stage)]

        load_mw, renewable_mw = parts(self.at)
        forecasts = {plan.stage.name: parts(plan) for plan in self._earlier}
        return {name: (load_mw - f[0], f[1] - renewable_mw) for name, f in forecasts.items()}

    @cached_property
    def _trips(self) -> dict[int, tuple[int, float]]:
        """Time and lost MW of the trips that still matter, largest first.

        Those are the recent ones, and those of units that the first stage counted on.
        """
        at, system, found = self.at, self.system, {}
        planned_mw = at.in_stage(at.store.first)["power"]
        for g, k in self._outages.items():
            if k is None or system.outage_planned[k]:
                continue
            trip_s = int(system.outage_start[k])
            near = (e for e in at.store.events if abs(e.time_s - trip_s) <= at.store.last.every_s)
            lost_mw = sum(e.mw for e in near if e.kind == "trip" and e.unit == g)
            recent = lost_mw > TOLERANCE_MW and at.start_s - trip_s < _RECENT_S
            if recent or planned_mw[g] > TOLERANCE_MW:
                found[g] = trip_s, float(lost_mw)
        return dict(sorted(found.items(), key=lambda item: -item[1][1]))

    def causes(self) -> Iterator[str]:
        at, system = self.at, self.system
        if not self.lacks_capacity:
            return
        trips = list(self._trips.items())[:_MOST_TRIPS]
        for g, (trip_s, lost_mw) in trips:
            lost = f", while producing {mw(lost_mw)}" * (lost_mw > TOLERANCE_MW)
            yield f"{system.unit[g]} tripped at {moment(trip_s, at.start_s)}{lost}."
        if others := [g for g in self._outages if g not in dict(trips)]:
            size, names = mw(system.p_max[others].sum()), listed(system.unit[others], 3)
            yield f"{size}{' more' * bool(trips)} is on outage: {names}."
        for plan in self._earlier:
            name = plan.stage.name
            load_mw, renewable_mw = self._misses_mw[name]
            if load_mw + renewable_mw > _LEAST_MISS_MW:
                parts = [
                    f"{what} is {mw(abs(miss))} {words[miss > 0]}"
                    for what, miss, words in (
                        ("load", load_mw, ("lower", "higher")),
                        ("renewable power", renewable_mw, ("higher", "lower")),
                    )
                    if abs(miss) > _LEAST_MISS_MW / 2
                ]
                yield (
                    f"Net load is {mw(load_mw + renewable_mw)} above what {name} planned for: "
                    f"{listed(parts)}."
                )
            if self.sheds and (planned_mw := plan["shed"].sum()) > TOLERANCE_MW:
                yield f"{name} already expected to shed {mw(planned_mw)}."
        missed = any(sum(miss) > _LEAST_MISS_MW for miss in self._misses_mw.values())
        if self._earlier and not trips and not missed:
            yield "Neither a trip nor an earlier stage's forecast accounts for it."
        if at.stage is not at.store.last:
            actual = at.in_stage(at.store.last)
            steps = at.stage.resolution_s // actual.stage.resolution_s
            came_mw = actual.net_load_mw[actual.index : actual.index + steps].mean()
            if (over_mw := at.net_load_mw[at.index] - came_mw) > _LEAST_MISS_MW:
                yield f"{at.stage.name}'s own forecast of net load was {mw(over_mw)} too high."
        elif at.index and "ramp_up" in self._unused_mw:
            before_mw, now_mw = at.net_load_mw[at.index - 1 : at.index + 1]
            if now_mw - before_mw > _LEAST_MISS_MW:
                yield f"Net load rose by {mw(now_mw - before_mw)} from the interval before."

    @cached_property
    def _unused_mw(self) -> dict[str, dict[int, float]]:
        """Capacity that is neither producing nor on outage, by reason, largest first."""
        at, margins = self.at, self.margins
        unused_mw = np.where(self.system.demand, 0, at["available"] - at["power"])
        if not self.sheds:  # in a reserve shortage, capacity held as reserve counts as used
            unused_mw = unused_mw - margins.held_mw(UP)[at.step]
        found: dict[str, dict[int, float]] = {}
        for g in np.argsort(-unused_mw, kind="stable").tolist():
            reason = str(margins.limit[UP][g])
            if unused_mw[g] < TOLERANCE_MW or reason == "outage":
                continue
            if reason == "off":
                reason = spells.why_idle(at, g)
            elif at["phase"][g] == Phase.ONLINE and not self.sheds:
                reason = "not_awarded"
            elif at["phase"][g] == Phase.ONLINE:
                if margins.lmp[g] < margins.offer[UP][g] + TOLERANCE_PRICE:
                    reason = "congestion"
                elif not reason and self.system.storage[g]:
                    reason = "stored_energy"
            found.setdefault(reason if reason in _UNUSED else "other", {})[g] = unused_mw[g]
        return dict(sorted(found.items(), key=lambda item: -sum(item[1].values())))

    def unused_capacity(self) -> Iterator[str]:
        if not self.lacks_capacity:
            return
        if not self._unused_mw:
            yield "All available capacity is in use."
        for reason, units in self._unused_mw.items():
            names = listed(self.system.unit[list(units)], 3)
            text = f"{mw(sum(units.values()))} {_UNUSED[reason]}: {names}."
            if reason == "not_committed":
                reach_mw = sum(spells.reach_mw(self.at, g) for g in units)
                if reach_mw < sum(units.values()) - TOLERANCE_MW:
                    text += f" Started when this run began, it would give {mw(reach_mw)} by now."
                if cost := self.at.cold_start_cost[list(units)].sum():
                    text += f" Starting it all costs up to {money(cost)}."
            yield text
