"""How much of each mean price comes from a few intervals with a shortage or a penalty."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from festivpy.analysis.summary.reserves import Reserves
from festivpy.analysis.summary.section import Section
from festivpy.cube.store import Day, Store

_FEW = 0.1  # the largest share of intervals left out; a longer shortage is no outlier
_TOLERANCE = 1e-3  # MW or $


class PenaltyPrices(Section):
    """Each mean price again, without the penalty intervals whose prices are furthest from zero."""

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._reserves = Reserves(store)
        # By day: the price, the weight and whether a penalty applied, for each interval.
        self._days: defaultdict[tuple[str, str], list[np.ndarray]] = defaultdict(list)

    def add(self, day: Day) -> None:
        for stage in self.store.stages:
            short_mw = day.binding(stage, "shortage").sum(axis=(1, 2))
            shed_cost = day.binding(stage, "cost_load_shed")
            penalties = shed_cost + day.binding(stage, "cost_other_penalties")
            penalised = (short_mw > _TOLERANCE) | (penalties > _TOLERANCE)
            load_mw = day.binding(stage, "load")
            total_mw = load_mw.sum(axis=1)
            paid = (load_mw * day.binding(stage, "lmp")).sum(axis=1)
            lmp = paid / np.where(total_mw == 0, 1, total_mw)
            self._days["lmp", stage.name].append(np.stack([lmp, total_mw, penalised]))
            for k, zones in self._reserves.outermost.items():
                if self._reserves.stage_of[k] is stage:
                    price = day.binding(stage, "reserve_price")[:, k, zones].mean(axis=1)
                    rows = np.stack([price, np.ones(len(price)), penalised])
                    self._days["reserves", self.system.product[k]].append(rows)

    def result(self) -> dict[str, Any]:
        found: dict[str, dict[str, Any]] = {"lmp": {}, "reserves": {}}
        for (kind, name), days in self._days.items():
            if without := _without_penalties(days):
                found[kind][name] = without
        return {"prices": {"penalty_intervals": found}}


def _without_penalties(days: Sequence[np.ndarray]) -> dict[str, Any] | None:
    price, weight, penalised = np.hstack(days)
    at = np.flatnonzero(penalised)
    at = at[np.argsort(-abs(price[at]), kind="stable")][: int(_FEW * len(price))]
    weight[at] = 0
    if not len(at) or not weight.sum():
        return None
    return {
        "intervals": len(at),
        "time_share": len(at) / len(price),
        "mean_without": price @ weight / weight.sum(),
    }
