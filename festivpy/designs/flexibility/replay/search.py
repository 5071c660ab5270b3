"""The simple real-time model for thousands of scenarios at once.

With the starts chosen, a step is a merit order, and its cost is the largest value of the dual
`price × imbalance − suppliers' margins` over the strikes. Starts are chosen by local search: one
unit's best day, given the others', is a shortest path over on and off.
"""

import numpy as np

from festivpy.designs.flexibility.replay.awards import Awards

_CHUNK = 2500  # scenarios at a time, to bound memory
_CENT = 0.01


def searched_costs(awards: Awards, imbalance_mw: np.ndarray) -> np.ndarray:
    """$ by scenario, from (scenario, step) net load above the schedule. Never below the optimum."""
    chunks = np.array_split(imbalance_mw, -(-len(imbalance_mw) // _CHUNK))
    return np.concatenate([_Search(awards, chunk.T).best_costs() for chunk in chunks])


class _Search:
    """Arrays end in (step, scenario). Units are the startable ones."""

    def __init__(self, awards: Awards, imbalance_mw: np.ndarray) -> None:
        units, limits = awards.startable, (awards.surplus_rate, awards.shortage_rate)
        price = np.unique(np.clip([*awards.up_rate, *awards.down_rate, *limits], *limits))[:, None]
        up_margin = np.maximum(price - awards.up_rate, 0)
        margins = up_margin @ (awards.up_mw * awards.scheduled_on)
        margins += np.maximum(awards.down_rate - price, 0) @ awards.down_mw
        dual = price[..., None] * imbalance_mw - margins[..., None]
        # No start changes the dual below the lowest strike of a startable unit: keep its best.
        low = max(int((~up_margin[:, units].any(axis=1)).sum()) - 1, 0)
        dual[low] = dual[: low + 1].max(axis=0)
        self._idle_dual = dual[low:]
        self._fixed_on = awards.scheduled_on[units]
        offered_mw = awards.up_mw[units] * ~self._fixed_on
        self._margin = up_margin[low:, units].T[..., None] * offered_mw[:, None]
        self._offered = [np.flatnonzero(mw) for mw in offered_mw]
        self._no_load = awards.no_load_rate[units, None] * ~self._fixed_on
        self._start_cost, self._refund = awards.start_cost[units], awards.scheduled_start_cost
        running = (self._no_load * (offered_mw > 0)).sum(axis=1) + self._start_cost
        average = awards.up_rate[units] + running / offered_mw.sum(axis=1)
        self._cheapest_first: list[int] = np.argsort(average).tolist()

    def best_costs(self) -> np.ndarray:
        """Descend from an idle fleet, then try each unit the other way and let the rest adapt."""
        order, dual = self._cheapest_first, self._idle_dual.copy()
        on = np.repeat(self._fixed_on[..., None], dual.shape[2], axis=2)
        costs = self._costs(on, dual)

        def attempt(at: np.ndarray, units: list[int], forced: bool | None = None) -> np.ndarray:
            """Returns the scenarios that gain. The last of the units starts out `forced`."""
            new_on, new_dual = on.take(at, axis=2), dual.take(at, axis=2)
            if forced is not None:
                self._set(units[-1], new_on, new_dual, forced)
            for g in units:
                self._reschedule(g, new_on, new_dual)
            new_costs = self._costs(new_on, new_dual)
            gains = new_costs < costs[at] - _CENT
            at = at[gains]
            on[..., at], dual[..., at] = new_on[..., gains], new_dual[..., gains]
            costs[at] = new_costs[gains]
            return at

        unsettled = attempt(np.arange(len(costs)), order)
        while len(unsettled):
            gained = [attempt(unsettled, order)]
            for g in reversed(order):
                units = [*(other for other in order if other != g), g]
                runs = on[g][self._offered[g]][:, unsettled].any(axis=0)
                gained += [attempt(unsettled[runs == was], units, not was) for was in (True, False)]
            unsettled = np.unique(np.concatenate(gained))
        return costs

    def _set(self, g: int, on: np.ndarray, dual: np.ndarray, running: bool) -> None:
        steps = self._offered[g]
        dual[:, steps] += self._margin[g][:, steps, None] * (on[g, steps] - float(running))
        on[g] = self._fixed_on[g, :, None]
        on[g, steps] = running

    def _costs(self, on: np.ndarray, dual: np.ndarray) -> np.ndarray:
        starts = on[:, 0] + (on[:, 1:] & ~on[:, :-1]).sum(axis=1)
        fixed = np.einsum("gt,gts->s", self._no_load, on) + self._start_cost @ starts
        return dual.max(axis=0).sum(axis=0) + fixed - self._refund

    def _reschedule(self, g: int, on: np.ndarray, dual: np.ndarray) -> None:
        steps = self._offered[g]
        margin = self._margin[g][:, steps, None]
        without = dual[:, steps] + margin * on[g, steps]
        extra = np.repeat(self._no_load[g][:, None], on.shape[2], axis=1)
        extra[steps] += (without - margin).max(axis=0) - without.max(axis=0)
        on[g] = _best_days(extra, self._fixed_on[g], self._start_cost[g])
        dual[:, steps] = without - margin * on[g, steps]


def _best_days(extra: np.ndarray, fixed_on: np.ndarray, start_cost: float) -> np.ndarray:
    """(step, scenario) status, from what being on adds to each step's cost."""
    ahead = np.empty(extra.shape)  # the best day so far that ends on, less the best that ends off
    carried = np.full(extra.shape[1], start_cost)
    for t in range(len(extra)):
        ahead[t] = -np.inf if fixed_on[t] else carried + extra[t]
        carried = np.minimum(np.maximum(ahead[t], 0), start_cost)
    on, on_next = np.empty(extra.shape, dtype=bool), np.zeros(extra.shape[1], dtype=bool)
    for t in reversed(range(len(extra))):
        on[t] = on_next = ahead[t] < start_cost * on_next
    return on
