"""No unit stops into a shortfall when it could stay on."""

from collections.abc import Callable

import numpy as np

from festivpy.cube.record import Event
from festivpy.market.records import RunResult
from festivpy.simulation.fleet import Fleet
from festivpy.simulation.state import State
from festivpy.system.case import Case
from festivpy.system.clock import NEVER, round_up
from festivpy.system.units import Phase

SHORTFALL_MW = 1e-3


def spinning_products(case: Case) -> np.ndarray:
    """True for the up products that a running unit can provide."""
    products = case.reserves.products
    return np.array([p.direction == "up" and p.providers != "offline" for p in products], bool)


class DeferredStops:
    def __init__(self, case: Case, fleet: Fleet) -> None:
        self._fleet, self._last = fleet, case.timeline.last
        self._grid_s = case.timeline.stages[0].resolution_s
        self._is_spinning = spinning_products(case)
        full_cost = fleet.marginal_cost + fleet.no_load_cost / np.maximum(fleet.p_max_mw, 1e-9)
        self._merit_order = [
            g
            for g in np.argsort(full_cost, kind="stable").tolist()
            if fleet.is_thermal[g] and not self._last.may_commit(fleet.units[g])
        ]

    def defer(
        self, state: State, now_s: int, run: RunResult, dispatch: Callable[[State], RunResult]
    ) -> tuple[RunResult, list[Event]]:
        """Try the stops that limit this dispatch, cheapest unit first, and keep those that pay."""
        events, short_mw = [], self._short_mw(run)
        for g in self._merit_order:
            if short_mw < SHORTFALL_MW:
                break
            if (trial := self._with_later_stop(state, g, now_s, run)) is None:
                continue
            other = dispatch(trial)
            if self._short_mw(other) < short_mw - SHORTFALL_MW and other.objective < run.objective:
                state.record, run, short_mw = trial.record, other, self._short_mw(other)
                events.append(Event(now_s, "deferred_stop", g, float(self._fleet.p_max_mw[g])))
        return run, events

    def _short_mw(self, run: RunResult) -> float:
        """Summed over the look-ahead too, since a unit ramps down ahead of its stop."""
        lacking_mw = (run.shortage - run.deployed)[self._is_spinning]  # a stop restores the rest
        return run.shed.sum() + run.overload.sum() + lacking_mw.sum()

    def _with_later_stop(self, state: State, g: int, now_s: int, run: RunResult) -> State | None:
        if state.phase[g] != Phase.ONLINE:
            return None
        fleet, end_s = self._fleet, now_s + self._last.horizon_s
        *earlier, spell = state.record.begun(g, now_s)
        if spell.tripped or not now_s <= spell.stop_s < min(end_s + fleet.descent_s[g], NEVER):
            return None
        stop_s = round_up(max(spell.stop_s, end_s) + 1, self._grid_s)
        if not fleet.clear_of_work(g, now_s, stop_s):
            return None
        trial = state.copy()
        trial.record.run_until(g, fleet.units[g], len(earlier), stop_s)
        # Staying on until its next planned start is a long commitment, which only lost load earns.
        joins_next = len(trial.record.spells[g]) < len(state.record.spells[g])
        lasts = joins_next and fleet.turnaround_s[g] > 2 * self._grid_s
        return None if lasts and run.shed.sum() < SHORTFALL_MW else trial
