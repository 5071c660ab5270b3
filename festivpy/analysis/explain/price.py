"""What set the price at a bus, or the price that load pays on average."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from festivpy.analysis.explain.congestion import Congestion
from festivpy.analysis.explain.interval import TOLERANCE_MW, TOLERANCE_PRICE
from festivpy.analysis.explain.margins import UP, Margins
from festivpy.analysis.explain.phrases import listed, moment, mw, price
from festivpy.analysis.measures import is_running
from festivpy.analysis.prices import load_weights
from festivpy.cube.variables import parts_of
from festivpy.system.clock import HOUR

_MOST_ITEMS = 4  # of each kind that get a sentence; the JSON has them all
_RAMPS = {
    "ramp_up": "Cheaper units are rising as fast as they can",
    "ramp_down": "More expensive units are falling as fast as they can",
}
_IMBALANCES = {"shed": "Load is shed", "surplus": "Output exceeds load"}


class Price:
    def __init__(self, margins: Margins, bus: int | None) -> None:
        self.margins, self.bus, self.at, self.system = margins, bus, margins.at, margins.system
        self.congestion = Congestion(self.at)
        self.weights = load_weights(self.at["load"])
        if bus is not None:
            self.weights = (np.arange(len(self.weights)) == bus).astype(float)
        self.lmp = float(self.weights @ self.at["lmp"])
        self.dispatch_lmp = float(self.weights @ self.at.dispatch_lmp[self.at.step])
        self._marginal_lmp = float(self.weights @ self.congestion.lmp)
        self._cap = float(self.system.price_cap) if "price_cap" in self.system else np.inf
        self._capped = self.congestion.lmp > self._cap - TOLERANCE_PRICE
        imbalanced = {name: self.at[name] > TOLERANCE_MW for name in _IMBALANCES}
        at_penalty = {
            "shed": self.congestion.lmp > self.system.load_shed_penalty - TOLERANCE_PRICE,
            "surplus": self.congestion.lmp < TOLERANCE_PRICE - self.system.surplus_penalty,
        }
        self._priced = {name: buses & at_penalty[name] for name, buses in imbalanced.items()}
        waived = any((buses & ~at_penalty[name]).any() for name, buses in imbalanced.items())
        self._can_tell = self.congestion.complete and self.at.stage.balance == "step"
        self._can_tell &= not (self._capped.any() or waived)
        self.ramp_limited = {name: np.flatnonzero(margins.limited_by == name) for name in _RAMPS}

    def facts(self) -> dict[str, Any]:
        system, lines = self.system, self.congestion.shadow_prices
        unique, price_range = self._uniqueness
        ramp_limited = np.concatenate([*self.ramp_limited.values()])
        return {
            "lmp": self.lmp,
            "dispatch_lmp": self.dispatch_lmp,
            "marginal_units": system.unit[list(self.margins.marginal)].tolist(),
            "binding_lines": {system.line[k]: value for k, value in lines.items()},
            "ramp_limited_units": system.unit[ramp_limited].tolist(),
            "unique": unique,
            "lmp_range": price_range,
        }

    def sentences(self) -> Iterator[str]:
        yield from self._level()
        yield from self._penalties()
        yield from self._marginal_units()
        yield from self._lines()
        yield from self._next_mw()
        for name, units in self.ramp_limited.items():
            if units.size:
                yield f"{_RAMPS[name]}: {listed(self.system.unit[units])}."
        yield from self._how_unique()

    def _level(self) -> Iterator[str]:
        at, lmp, nodes = self.at, self.at["lmp"], self.system.node
        if self.bus is not None:
            yield f"The LMP at bus {nodes[self.bus]} is {price(self.lmp)}."
        elif np.ptp(lmp) < 0.005:
            yield f"The LMP is {price(self.lmp)}{' at every bus' * (len(nodes) > 1)}."
        else:
            yield (
                f"The LMP is {price(self.lmp)}, weighted by load. It runs from {price(lmp.min())} "
                f"at bus {nodes[lmp.argmin()]} to {price(lmp.max())} at bus {nodes[lmp.argmax()]}."
            )
        if at.stage not in (at.store.first, at.store.last):
            yield (
                f"This price is advisory: only {at.store.first.name} and {at.store.last.name} "
                "settle payments."
            )
        adder = sum(float(at[name]) for name in parts_of("energy_price_adder") if at.has(name))
        if adder > 0.005:
            yield f"A scarcity adder of {price(adder)} comes on top of it."
        if at.has("lmp_loss") and abs(loss := self.weights @ at["lmp_loss"]) > 0.005:
            yield f"Marginal losses account for {price(loss)} of it."
        if abs(self.lmp - self._marginal_lmp) > 0.005:
            yield from self._pricing_run()
        elif abs(self.lmp - self.dispatch_lmp) > 0.005:
            yield f"A penalty is kept out of it, and would make it {price(self.dispatch_lmp)}."
        if self._capped.any():
            where = "everywhere" if self._capped.all() else f"at {self._buses(self._capped)}"
            yield f"The price cap of {price(self._cap)} sets the price {where}."

    def _pricing_run(self) -> Iterator[str]:
        """The cube has the pricing run's prices but no outputs, so units are matched by cost."""
        at, system = self.at, self.system
        yield "It comes from a separate pricing run, under the market's pricing rule."
        hours = np.maximum(system.min_up, at.stage.resolution_s) / HOUR
        starts = np.broadcast_to(at.costs.start, (at.steps, *system.start_cost.shape))[at.step]
        per_start = np.column_stack([0 * hours, starts / hours[:, None]])
        p_max_mw = np.maximum(system.p_max, TOLERANCE_MW)
        full_costs = self.margins.full_load_cost[:, None] + per_start / p_max_mw[:, None]
        lmp = at["lmp"][system.unit_bus]
        setting = system.thermal & (abs(full_costs - lmp[:, None]) < TOLERANCE_PRICE).any(axis=1)
        if (running := setting & is_running(at["phase"])).any():
            setting = running
        if setting.any():
            yield (
                f"There the price matches what {listed(system.unit[setting])} would cost at full "
                "output, with the costs of being on spread over it."
            )
        yield f"The dispatch itself gives {price(self.dispatch_lmp)}, which the rest explains."

    def _buses(self, chosen: np.ndarray) -> str:
        return f"bus{'es' * (int(chosen.sum()) > 1)} {listed(self.system.node[chosen])}"

    def _penalties(self) -> Iterator[str]:
        for name, what in _IMBALANCES.items():
            if (buses := self._priced[name] & ~self._capped).any():
                lmp, where = self.congestion.lmp[buses], self._buses(buses)
                penalty = price(lmp[abs(lmp).argmin()])
                yield f"{what} at {where}, so the penalty of {penalty} sets the price there."

    def _marginal_units(self) -> Iterator[str]:
        margins, system = self.margins, self.system
        alike: dict[str, list[int]] = {}
        for g, how in margins.marginal.items():
            alike.setdefault(self._cost_of(g, how.basis), []).append(g)
        for cost, units in list(alike.items())[:_MOST_ITEMS]:
            names, buses = listed(system.unit[units]), np.unique(system.bus[units])
            congested = np.ptp(self.congestion.lmp) > 0.005
            where = f" at bus {buses[0]}" if congested and len(buses) == 1 else ""
            yield f"{names}{where} {'are' if units[1:] else 'is'} marginal, at {cost}."
        if rest := [g for units in list(alike.values())[_MOST_ITEMS:] for g in units]:
            yield f"Also marginal: {listed(system.unit[rest])}."
        if not alike and not (self._penalised | self._capped).any():
            yield "No single unit's offer sets this price."
            if (held := margins.linked).any():
                yield (
                    "It reflects what units would give up in reserve or in other intervals to "
                    f"serve more load: {listed(system.unit[held])}."
                )

    def _cost_of(self, g: int, basis: str) -> str:
        margins, at, lmp = self.margins, self.at, self.margins.lmp[g]
        offer = margins.offer[UP][g]
        if basis == "offer":
            return f"{'a bid' if self.system.demand[g] else 'an offer'} of {price(lmp)}"
        if basis == "storage":
            return f"{price(lmp)}, the worth of stored energy in other intervals"
        extra = f"{'plus' if lmp > offer else 'less'} {price(abs(lmp - offer))}"
        if basis == "reserve":
            why = "of reserve profit given up" if lmp > offer else "of down reserve made room for"
        else:
            chain, step_s = margins.ramp_chain(g), at.stage.resolution_s
            begin, end = (at.run_start_s + t * step_s for t in (chain.start, chain.stop))
            why = (
                f"{'lost' if lmp > offer else 'earned'} in the other intervals of a ramp at full "
                f"rate from {moment(begin, at.start_s)} to {moment(end, at.start_s)}"
            )
        return f"{price(lmp)}: an offer of {price(offer)}, {extra} {why}"

    def _lines(self) -> Iterator[str]:
        congestion, system = self.congestion, self.system
        lines = list(congestion.shadow_prices.items())
        for k, value in lines[:_MOST_ITEMS]:
            flow_mw, limit_mw = congestion.flow_mw[k], congestion.limit_mw[k]
            ends = [system.from_bus[k], system.to_bus[k]][:: 1 if flow_mw >= 0 else -1]
            state = f"{mw(abs(flow_mw) - limit_mw)} over" if congestion.overloaded[k] else "at"
            if self.at.has("flow") and abs(flow_mw) < limit_mw - TOLERANCE_MW:
                limit_mw = abs(flow_mw)  # a DC link at its least flow
            text = f"Line {system.line[k]} is {state} its limit of {mw(limit_mw)}"
            text += f" from {ends[0]} to {ends[1]}" * self.at.has("flow")
            if np.isfinite(value):
                # Go by the price, not the flow: a pricing run does not penalise a tiny overload.
                penalised = value > system.line_overload_penalty - TOLERANCE_PRICE
                what = "the overload penalty" if penalised else "a shadow price"
                text += f", with {what} of {price(value)}"
            if self.bus is not None and abs(effect := congestion.effect(k, self.weights)) > 0.005:
                way = "above" if effect > 0 else "below"
                text += f". It puts this bus {price(abs(effect))} {way} the system's energy price"
            yield f"{text}."
        if rest := [system.line[k] for k, _ in lines[_MOST_ITEMS:]]:
            yield f"Also at their limits: {listed(rest)}."
        others = sorted(congestion.other_limits, key=lambda limit: -limit[2])
        for label, meaning, value in others[:_MOST_ITEMS]:
            when = meaning.removeprefix("worth of the limit").split(",")[0]
            yield f"The limit on {label}{when} binds, with a shadow price of {price(value)}."

    def _next_mw(self) -> Iterator[str]:
        """Under congestion a price is a mix of offers, and may lie outside all of them."""
        marginal = self.margins.marginal
        units = sorted(marginal, key=lambda g: marginal[g].basis != "offer")
        if self.bus is None or len(units) < 2 or not self._uniqueness[0]:
            return
        mix = self.congestion.response(self.weights, self.system.unit_bus[units].tolist())
        if mix is not None and np.count_nonzero(abs(mix) > 0.005) > 1:
            moves = [
                f"{round(abs(mix[k]), 2):g} MW {'more' if mix[k] > 0 else 'less'} from "
                f"{self.system.unit[units[k]]}"
                for k in np.argsort(-mix)
                if abs(mix[k]) > 0.005
            ]
            yield f"To keep the lines within limits, one more MW here takes {listed(moves, 6)}."

    @cached_property
    def _penalised(self) -> np.ndarray:
        """The buses whose price a penalty sets. One that sheds all its load may be higher."""
        partly = self._priced["shed"] & (self.at["shed"] < self.at["load"] - TOLERANCE_MW)
        return partly | self._priced["surplus"]

    @cached_property
    def _uniqueness(self) -> tuple[bool | None, list[float] | None]:
        """Whether the dispatch admits no other price, and the range that it admits."""
        at, system, margins, lmp = self.at, self.system, self.margins, self.congestion.lmp
        if self._capped[self.weights > 0].all():
            return True, [self._marginal_lmp] * 2
        if not self._can_tell:
            return None, None
        low = np.minimum(np.full(len(lmp), -system.surplus_penalty), lmp)
        may_shed = at["load"] - at["shed"] > TOLERANCE_MW
        high = np.where(may_shed, np.maximum(system.load_shed_penalty, lmp), np.inf)
        unit_low, unit_high = margins.price_bounds()
        np.maximum.at(low, system.unit_bus, unit_low)
        np.minimum.at(high, system.unit_bus, unit_high)
        low[self._penalised] = high[self._penalised] = lmp[self._penalised]
        least, most = self.congestion.price_range(self.weights, low, high)
        if most - least < 2 * TOLERANCE_PRICE:
            return True, [self._marginal_lmp] * 2
        # Linked units may narrow that range, even to a point.
        if margins.linked.any():
            return None, None
        return False, [least, most]

    def _how_unique(self) -> Iterator[str]:
        unique, ends = self._uniqueness
        if unique:
            yield "The price is unique."
        elif not self._can_tell:
            yield "The cube does not show whether the price is unique."
        elif ends is None:
            yield (
                "The price may not be unique: no free unit's offer fixes it, so it rests on the "
                "prices of reserve or of other intervals."
            )
        else:
            most = f"cost {price(ends[1])}" if np.isfinite(ends[1]) else "not be served"
            yield (
                f"The price is not unique: a little less load would save {price(ends[0])} and a "
                f"little more would {most}. Any price between fits this dispatch."
            )
        at = self.at
        if not unique and at.steps < at.stage.steps and at.store.attrs["keep"] == "binding":
            at.note("This cube kept no look-ahead, so it hides ramps toward later intervals.")
