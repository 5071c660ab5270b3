"""What units can sell of Flexibility Options, and at what cost (Spyrou et al., eqs. 2a, 9-11)."""

from collections import defaultdict
from itertools import product
from typing import Any

import numpy as np
from pyomo.core import quicksum

from festivpy.designs.flexibility.data import SIGN, Flexibility, exercise_probability
from festivpy.market.model import StageModel
from festivpy.market.sharing import exclusive_groups
from festivpy.solve.point import Point

_CLAIMS = ("option up", "option down")  # by side; no reserve product can have these names
_UP = 0


class Sellers:
    """Offers at one price differ only in their limits, so they share their tiers as one pool."""

    def __init__(self, m: StageModel, flexibility: Flexibility) -> None:
        self._flexibility = flexibility
        self._probability = exercise_probability(flexibility.percentiles)
        self._steps = m.steps[: m.stage.binding_steps]
        self._reach_mw: dict[tuple[int, int, int], float] = {}  # by (side, offline, unit)
        pools = defaultdict(list)
        for g, seller in flexibility.sellers.items():
            unit, response_s = m.units[g], flexibility.response_s
            offers = [
                (0, 0, unit.rise_mw(response_s), seller.strikes[0]),
                (1, 0, unit.fall_mw(response_s), seller.strikes[1]),
            ]
            if seller.offline and (reach_mw := unit.offline_reach_mw(response_s)):
                start_cost = unit.start_cost(np.inf) / reach_mw / m.step_hours
                offers.append((_UP, 1, reach_mw, seller.strikes[0] + start_cost))
            for side, offline, mw, price in offers:
                if mw > 0:
                    self._reach_mw[side, offline, g] = mw
                    pools[side, price].append((offline, g))
        self._pools = list(pools.items())
        self._add_variables(m)
        self._claim_room(m)

    def _add_variables(self, m: StageModel) -> None:
        reach_mw, tiers = self._reach_mw, range(self._probability.shape[1])
        keys = [(*offer, t) for offer in reach_mw for t in self._steps]
        bounds = {key: (0, reach_mw[key[:3]]) for key in keys}
        m.decision("option_held", keys, (2, 2, *m.unit_shape), bounds=bounds)
        pools = range(len(self._pools))
        shape = (len(pools), len(tiers), len(m.steps))
        m.decision("option_pool", product(pools, tiers, self._steps), shape)
        rows = []
        for (p, ((side, price), members)), t in product(enumerate(self._pools), self._steps):
            sold = [m.option_pool[p, r, t] for r in tiers]
            held = [m.option_held[side, offline, g, t] for offline, g in members]
            rows.append(quicksum(sold) - quicksum(held) == 0)
            rates = (m.step_hours * SIGN[side] * price * self._probability[side]).tolist()
            m.add_cost(quicksum(rate * mw for rate, mw in zip(rates, sold, strict=True)))
        m.add_rows("option_pooling", rows)

    def _claim_room(self, m: StageModel) -> None:
        """The standard limits then hold eqs. 10-11, and the swing from one side to the other."""
        response_s, rows = self._flexibility.response_s, []
        m.response_s |= dict.fromkeys(_CLAIMS, response_s)
        m.ramp_use |= dict.fromkeys(_CLAIMS, (min(m.step_s / response_s, 1.0), True))
        for (side, offline, g, t), mw in m.option_held.items():
            held = (m.offline_awards if offline else (m.up_awards, m.down_awards)[side])[g, t]
            sharing = {name: x for name, x in held.items() if name in m.ramp_use}
            held[_CLAIMS[side]] = mw
            reach_mw = self._reach_mw[side, offline, g]
            # With no reserve to share the ramp, eq. 9 is the variable's own bound.
            if sharing and not offline and reach_mw < m.units[g].span_mw:
                for group in exclusive_groups(m, sharing):
                    used = quicksum(m.ramp_use[name][0] * sharing[name] for name in group)
                    rows.append(mw + used <= reach_mw)
        m.add_rows("option_ramp", rows)

    def supply(self, m: StageModel, side: int, tier: int, t: int) -> Any:
        pools = (p for p, ((own, _), _) in enumerate(self._pools) if own == side)
        return quicksum(m.option_pool[p, tier, t] for p in pools)

    def sold_mw(self, point: Point) -> np.ndarray:
        """(side, tier, unit, step). A pool's members share each tier by what they hold."""
        held_mw, pool_mw = np.maximum(point["option_held"], 0), np.maximum(point["option_pool"], 0)
        sold_mw = np.zeros((*self._probability.shape, *held_mw.shape[2:]))
        for ((side, _), members), tiers_mw in zip(self._pools, pool_mw, strict=True):
            shares = tiers_mw / np.maximum(tiers_mw.sum(axis=0), 1e-12)
            for offline, g in members:
                sold_mw[side, :, g] += shares * held_mw[side, offline, g]
        return sold_mw
