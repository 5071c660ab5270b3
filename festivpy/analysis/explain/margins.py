"""Which units are marginal, and what keeps each of the others where it is.

At an optimum, a unit whose offer is below the LMP at its bus must be held down by some limit, and
one whose offer is above it must be held up. A marginal unit is free to move, and the LMP equals its
offer plus the worth of what it gives up by moving: reserve, or its output in other intervals.
"""

from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from festivpy.analysis.explain.interval import TOLERANCE_MW, TOLERANCE_PRICE, Interval
from festivpy.analysis.measures import bid_prices, production_cost_per_hour
from festivpy.cube.variables import parts_of
from festivpy.system.clock import NEVER
from festivpy.system.units import Phase

_NUDGE_MW = 1e-3
UP, DOWN = _BOTH = 1, -1
# A unit can pass these limits by giving something up, so they do not keep it from being marginal.
_TRADE_OFFS = ("reserve", "later_ramp")
_NOT_ONLINE = {
    Phase.OFF: "off",
    Phase.STARTING: "starting",
    Phase.STOPPING: "stopping",
    Phase.OUTAGE: "outage",
}


class Marginal(NamedTuple):
    basis: Literal["offer", "reserve", "ramp", "storage"]  # what the LMP at its bus stands for
    ways: tuple[int, ...]  # UP, DOWN or both: where it can move at that price
    firm: bool = False  # whether offers alone fix that price, so that it is unique


class Margins:
    """Public arrays are over units, in the interval. Private ones are (step, unit), for the run."""

    def __init__(self, at: Interval) -> None:
        self.at, self.system = at, at.system
        system, step_s = at.system, at.stage.resolution_s
        self._power, self._online = at.run("power"), at.run("phase") == Phase.ONLINE
        self._was_online = at.previous("phase") == Phase.ONLINE
        self._lmp = at.marginal_lmp[:, system.unit_bus]

        takes = system.demand
        least_mw = np.where(system.storage, -system.charge_max, system.p_min)
        self._room = {
            UP: np.where(takes, 0, at.run("available")) - self._power,
            DOWN: self._power - np.where(takes, -at.run("available"), least_mw),
        }
        rise_mw = self._power - np.where(self._was_online, at.previous("power"), system.p_min)
        ramping = system.thermal & self._online
        self._ramp_left = {
            UP: np.where(ramping, system.rise_mw(step_s) - rise_mw, np.inf),
            DOWN: np.where(ramping & self._was_online, system.fall_mw(step_s) + rise_mw, np.inf),
        }
        self._offer = self._offers()
        self._reserve_worth = {way: self._worth_of_reserve(way) for way in _BOTH}
        # Where another run's prices settle, the cube does not show what reserve was worth in this.
        repriced = abs(at.run("lmp") - at.marginal_lmp).max(axis=1, keepdims=True) > TOLERANCE_PRICE
        self._trades = {
            way: (worth > TOLERANCE_PRICE) | (repriced & np.isfinite(worth))
            for way, worth in self._reserve_worth.items()
        }
        self._trades_reserve = self._trades[UP] | self._trades[DOWN]

        self.lmp = self._lmp[at.step]
        self.offer = {way: offer[at.step] for way, offer in self._offer.items()}
        self.reserve_worth = {way: worth[at.step] for way, worth in self._reserve_worth.items()}
        self.limit = {way: self._limits(way) for way in _BOTH}
        self.free = {way: limit == "" for way, limit in self.limit.items()}
        self._movable = {way: np.isin(self.limit[way], ("", *_TRADE_OFFS)) for way in _BOTH}
        # Whether a unit can move in a step without breaking its ramp into the next.
        after = {way: np.roll(left, -1, axis=0) for way, left in self._ramp_left.items()}
        after[UP][-1] = after[DOWN][-1] = np.inf
        self._alone = {way: after[-way] > TOLERANCE_MW for way in _BOTH}
        self._tied = np.minimum(*self._ramp_left.values()) < TOLERANCE_MW  # to the step before

    def _cost(self, power_mw: np.ndarray) -> np.ndarray:
        """$/h of each unit, were it online at this output."""
        charge_mw = np.where(self.system.storage, np.maximum(-power_mw, 0), 0)
        online = np.full(power_mw.shape, Phase.ONLINE)
        at = self.at
        cost = production_cost_per_hour(self.system, power_mw, online, charge_mw, at.costs)
        return cost + at.of_day(bid_prices(at.day, at.stage)) * power_mw

    @cached_property
    def full_load_cost(self) -> np.ndarray:
        """$/MWh at each unit's maximum, no-load cost included."""
        p_max_mw = np.maximum(self.system.p_max, TOLERANCE_MW)
        return self._cost(np.broadcast_to(p_max_mw, self._power.shape))[self.at.step] / p_max_mw

    def _offers(self) -> dict[int, np.ndarray]:
        """The cost of the next MW (UP) and of the last (DOWN); equal at an output limit."""
        now = self._cost(self._power)
        up, down = ((self._cost(self._power + d) - now) / d for d in (_NUDGE_MW, -_NUDGE_MW))
        return {
            UP: np.where(self._room[UP] > _NUDGE_MW, up, down),
            DOWN: np.where(self._room[DOWN] > _NUDGE_MW, down, up),
        }

    def held_mw(self, way: int) -> np.ndarray:
        """(step, unit) room that reserve awards take above output, or below it."""
        return self.system.capacity_held_mw(self.at.run("reserve"), self._takes_room(way))

    def _takes_room(self, way: int) -> np.ndarray:
        return self.system.up if way == UP else ~self.system.up | self.system.holds_footroom

    def _worth_of_reserve(self, way: int) -> np.ndarray:
        """The reserve profit that one more MW this way displaces; NaN where it displaces none."""
        at, system = self.at, self.system
        award_mw = at.run("reserve")
        profit = at.run("reserve_price")[..., system.unit_zone] - system.offer
        profit = profit + sum(at.run(n) for n in parts_of("unit_reserve_price") if at.has(n))
        held = (award_mw > TOLERANCE_MW) & self._takes_room(way)[:, None]
        # An award that shares the ramp takes only one step's part of it.
        share = np.minimum(at.stage.resolution_s / system.response, 1)[:, None]
        ramped = (system.up == (way == UP)) & (system.ramp_use != "separate")
        ramp_mw = system.capacity_held_mw(award_mw * share, ramped)
        worth = np.full(self._power.shape, np.nan)
        for tight, awards, per_mw in (
            (self._room[way] - self.held_mw(way) < TOLERANCE_MW, held, profit),
            (self._ramp_left[way] - ramp_mw < TOLERANCE_MW, held & ramped[:, None], profit / share),
        ):
            least = np.where(awards, per_mw, np.inf).min(axis=1, initial=np.inf)
            worth = np.where(tight & np.isfinite(least), np.fmax(worth, least), worth)
        return worth

    def _limits(self, way: int) -> np.ndarray:
        """The first limit that each unit would pass by moving this way, or ""."""
        at, system, t = self.at, self.system, self.at.step
        tests = {name: at["phase"] == phase for phase, name in _NOT_ONLINE.items()}
        tests["must_take"] = system.must_take
        at_end = self._room[way][t] < TOLERANCE_MW
        if way == UP:
            below_rating = (at["available"] < system.p_max - TOLERANCE_MW) & (at["power"] >= 0)
            tests |= {"available": at_end & below_rating, "maximum": at_end}
            start_mw = np.maximum(system.start_limit, system.p_min)
            tests["start_limit"] = ~self._was_online[t] & (at["power"] > start_mw - TOLERANCE_MW)
            tests["ramp_up"] = self._ramp_left[UP][t] < TOLERANCE_MW
            tests["coming_stop"] = self._at_ceiling()
        else:
            tests |= {"minimum": at_end, "ramp_down": self._ramp_left[DOWN][t] < TOLERANCE_MW}
        if at.has("energy"):
            left_mwh = at["energy"] if way == UP else system.energy_max - at["energy"]
            tests["stored_energy"] = system.storage & (left_mwh < TOLERANCE_MW)
        tests["reserve"] = np.isfinite(self.reserve_worth[way])
        if t + 1 < at.steps:
            tests["later_ramp"] = self._ramp_left[-way][t + 1] < TOLERANCE_MW
        return np.select(list(tests.values()), list(tests), "")

    @cached_property
    def stop_s(self) -> np.ndarray:
        """When each unit next leaves the online phase, by this run or else by the day's results."""
        at, step_s = self.at, self.at.stage.resolution_s
        later = at.day.binding(at.stage, "phase")[at.index - at.step + at.steps :]
        phase = np.vstack([at.run("phase")[at.step :], later])
        first = (phase != Phase.ONLINE).argmax(axis=0)
        stops = np.isin(phase[first, np.arange(len(first))], (Phase.STOPPING, Phase.OFF))
        return np.where(stops, at.start_s + first * step_s, NEVER)

    def _at_ceiling(self) -> np.ndarray:
        """Whether a unit is at the highest output from which it can ramp down for its stop."""
        at, system = self.at, self.system
        ahead_s = self.stop_s - at.end_s
        ceiling_mw = np.fmax(system.stop_limit, system.p_min)
        ceiling_mw = ceiling_mw + np.where(ahead_s > 0, system.fall_mw(ahead_s), 0)
        stops_at_once = np.isinf(system.ramp_down) & (system.stop_time == 0)
        bound = system.thermal & ~(stops_at_once & np.isnan(system.stop_limit))
        top_mw = at["power"] + self.held_mw(UP)[at.step]
        return bound & (self.stop_s < NEVER) & (abs(top_mw - ceiling_mw) < TOLERANCE_MW)

    @cached_property
    def _full_offer(self) -> dict[int, np.ndarray]:
        """The offer, adjusted by the opportunity cost of the unit's reserve awards."""
        up, down = (np.nan_to_num(self._reserve_worth[way]) for way in _BOTH)
        return {way: offer + up - down for way, offer in self._offer.items()}

    def ramp_chain(self, g: int) -> range:
        """The steps around this one that the unit passes through at its full ramp rate."""
        tied = self._tied[:, g]
        first = last = self.at.step
        while first > 0 and tied[first]:
            first -= 1
        while last + 1 < len(tied) and tied[last + 1]:
            last += 1
        return range(first, last + 1)

    @cached_property
    def _indifferent(self) -> dict[int, Marginal]:
        """The units that would neither gain nor lose by moving."""
        online = np.flatnonzero(self.at["phase"] == Phase.ONLINE).tolist()
        return {g: how for g in online if (how := self._as_marginal(g)).ways}

    @cached_property
    def marginal(self) -> dict[int, Marginal]:
        """Of the indifferent units with one LMP, those that set it; the others only follow it."""
        found = self._indifferent
        rank = {g: (len(how.ways), how.basis == "offer") for g, how in found.items()}
        return {
            g: how
            for g, how in found.items()
            if not any(rank[h] > rank[g] and _same(self.lmp[g], self.lmp[h]) for h in found)
        }

    def _as_marginal(self, g: int) -> Marginal:
        if self.system.storage[g]:
            return self._as_storage(g)
        t, chain = self.at.step, self.ramp_chain(g)
        movable = [way for way in _BOTH if self._movable[way][g] and self._alone[way][t, g]]
        ways = tuple(way for way in movable if _same(self.lmp[g], self._full_offer[way][t, g]))
        along = self._chain_ways(g, chain) if len(chain) > 1 else ()
        steps = list(chain) if len(along) > len(ways) else [t]
        ways = max(ways, along, key=len)
        trades_reserve = self._trades_reserve[steps, g].any()
        firm = not trades_reserve and all(self._set_by_offer(s, g) for s in steps if s != t)
        if any(_same(self.lmp[g], self.offer[way][g]) for way in ways):
            return Marginal("offer", ways, firm)
        return Marginal("ramp" if steps[1:] else "reserve", ways, firm)

    def _set_by_offer(self, step: int, g: int) -> bool:
        """Whether, in a step of the run, a unit that nothing limits has the LMP that `g` has."""
        free = self._online[step] & ~self._tied[step] & ~self._trades_reserve[step]
        free &= ~self.system.storage & ~self.system.must_take
        for way in _BOTH:
            free &= self._alone[way][step] & (self._room[way][step] > TOLERANCE_MW)
            free &= abs(self._offer[way][step] - self._lmp[step]) < TOLERANCE_PRICE
        return bool((abs(self._lmp[step, free] - self._lmp[step, g]) < TOLERANCE_PRICE).any())

    def _chain_ways(self, g: int, chain: range) -> tuple[int, ...]:
        """The ways in which the unit can shift its whole ramp, and neither gain nor lose."""
        steps, earned = list(chain), self._lmp[list(chain), g].sum()
        return tuple(
            way
            for way in _BOTH
            if self._ramp_left[way][steps[0], g] > TOLERANCE_MW
            and self._room[way][steps, g].min() > TOLERANCE_MW
            and _same(earned, self._full_offer[way][steps, g].sum())
        )

    def _as_storage(self, g: int) -> Marginal:
        """Storage is marginal if it can move now and undo it in another step, at no gain."""
        at, t, power_mw = self.at, self.at.step, self._power[:, g]
        if not at.has("energy"):
            return Marginal("storage", ())
        energy_mwh, efficiency = at.run("energy")[:, g], self.system.efficiency[g]
        room_mwh = {UP: energy_mwh, DOWN: self.system.energy_max[g] - energy_mwh}

        def worth(way: int) -> np.ndarray:
            """$ per stored MWh, by step, at which it would move this way; NaN if it cannot."""
            charging = power_mw + way * _NUDGE_MW < 0
            value = (self._lmp - self._full_offer[way])[:, g] / np.where(charging, efficiency, 1)
            return np.where(self._room[way][:, g] > TOLERANCE_MW, value, np.nan)

        def can_undo(way: int, other: int) -> bool:
            between = room_mwh[way][t:other] if other > t else room_mwh[-way][other:t]
            return other != t and between.min() > TOLERANCE_MW

        others = {
            way: [s for s, value in enumerate(worth(-way)) if _same(value, worth(way)[t])]
            for way in _BOTH
        }
        others = {way: [s for s in steps if can_undo(way, s)] for way, steps in others.items()}
        ways = tuple(way for way in _BOTH if others[way])
        firm = all(any(self._set_by_offer(s, g) for s in others[way]) for way in ways)
        return Marginal("storage", ways, firm and not self._trades_reserve[:, g].any())

    def price_bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """The lowest and highest LMP at each unit that offers alone allow."""
        bounds, t = {}, self.at.step
        for way, outer in ((DOWN, np.minimum), (UP, np.maximum)):
            alone = self._movable[way] & self._alone[way][t] & ~self.system.storage
            alone &= ~self._trades[way][t]
            bounds[way] = outer(np.where(alone, self.offer[way], way * np.inf), self.lmp)
            fixing = [g for g, how in self._indifferent.items() if how.firm and way in how.ways]
            bounds[way][fixing] = self.lmp[fixing]
        return bounds[DOWN], bounds[UP]

    @cached_property
    def linked(self) -> np.ndarray:
        """Units that could move by also moving in other intervals, or by trading reserve."""
        online = self.at["phase"] == Phase.ONLINE
        chained = [len(self.ramp_chain(g)) > 1 for g in range(len(online))]
        trading = self._trades_reserve[self.at.step] | (self.limited_by == "other")
        return online & (self.system.storage | chained | trading)

    @cached_property
    def limited_by(self) -> np.ndarray:
        """What keeps each unit from following the LMP; "" for one that is free and marginal."""
        wants_up = self.lmp > self.offer[UP] + TOLERANCE_PRICE
        wants_down = self.lmp < self.offer[DOWN] - TOLERANCE_PRICE
        either = np.where(self.free[UP], self.limit[DOWN], self.limit[UP])
        limit = np.select([wants_up, wants_down], [self.limit[UP], self.limit[DOWN]], either)
        unseen = np.where(self.system.storage, "stored_energy", "other")
        limit = np.where((limit == "") & (wants_up | wants_down), unseen, limit)
        stepped = self.offer[UP] > self.offer[DOWN] + TOLERANCE_PRICE
        limit = np.where((limit == "") & stepped, "offer_step", limit)
        for g, how in self._indifferent.items():
            if how.basis in ("offer", "storage") and how.ways == _BOTH:
                limit[g] = ""
        return limit


def _same(one: float, other: float) -> bool:
    return bool(abs(one - other) < TOLERANCE_PRICE)
