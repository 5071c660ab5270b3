"""Keep a violation's penalty out of prices, by widening the limit that it violates.

This is the Australian market operator's over-constrained dispatch rerun: the limit moves by the
violation and a little more, so that the next cheapest action sets the price.
A *sliver* is a violation small enough to be treated so.
"""

import numpy as np

from festivpy.solve import LazyResult, Point, Solution
from festivpy.system.case import Case
from festivpy.system.network import Network
from festivpy.system.timeline import Stage

MARGIN_MW = 0.01
_NOISE_MW = 1e-6
# By default a sliver is under both of these, so a small system's shortages still set prices.
_SLIVER_MW, _SLIVER_SHARE_OF_LOAD = 5.0, 0.001


class Violations:
    """Finds the violations of a scheduling run that must not set prices."""

    def __init__(self, case: Case, network: Network, stage: Stage) -> None:
        design, self._network, self._sliver_mw = case.reserves, network, case.rules.sliver_mw
        rows = design.requirements
        products = (design.products[design.product_index[row.product]] for row in rows)
        self._unpriced = np.array([not p.shortage_sets_prices(stage.name) for p in products], bool)
        first_prices = [row.curve[0].price if row.curve else np.inf for row in rows]
        self._first_step_cost = stage.step_hours * np.array(first_prices)

    def lower_requirements(self, scheduled: Solution) -> dict[str, np.ndarray]:
        """Requirements less the shortages that set no price. Empty if there are none."""
        point = scheduled.point
        short_mw = np.maximum(point["uncovered"], 0.0)
        # An earlier run often leaves a requirement exactly met. Its dual may then be the penalty.
        at_penalty = scheduled.duals["requirement"] > 0.999 * self._first_step_cost[:, None]
        at_penalty |= short_mw > _NOISE_MW
        widened = at_penalty & ((short_mw < self._under_mw(point)) | self._unpriced[:, None])
        if not widened.any():
            return {}
        required_mw = point.inputs["required_mw"] - widened * (short_mw + MARGIN_MW)
        return {"required_mw": np.maximum(required_mw, 0.0)}

    def balance_load(self, point: Point) -> dict[str, np.ndarray]:
        """Load less slivers of shedding, plus slivers of surplus. Only if `sliver_mw` is set."""
        if not self._sliver_mw:
            return {}
        island = self._network.island
        on_island = island == np.arange(self._network.n_islands)[:, None]
        change_mw = np.zeros_like(point["shed"])
        for sign, slack_mw in ((-1, point["shed"]), (1, point["surplus"])):
            small = (on_island @ slack_mw < self._sliver_mw)[island]
            change_mw += sign * (small & (slack_mw > _NOISE_MW)) * (slack_mw + MARGIN_MW)
        if not change_mw.any():
            return {}
        return {
            "load_mw": point.inputs["load_mw"] + change_mw,
            "island_load_mw": point.inputs["island_load_mw"] + on_island @ change_mw,
        }

    def small_overloads(self, scheduled: Solution) -> dict[str, LazyResult]:
        """The lazy rows, with `excess` kept only for slivers. A row's key ends with its step."""
        families = {}
        for name, rows in scheduled.lazy.items():
            small = rows.excess > _NOISE_MW
            if small.any():
                small &= rows.excess < self._under_mw(scheduled.point)[rows.keys[:, -1]]
            families[name] = rows._replace(excess=rows.excess * small)
        return families

    def _under_mw(self, point: Point) -> np.ndarray:
        """By step: the size below which a violation is a sliver."""
        load_mw = point.inputs["load_mw"].sum(axis=0)
        if self._sliver_mw is not None:
            return np.full(len(load_mw), self._sliver_mw)
        return np.minimum(_SLIVER_MW, _SLIVER_SHARE_OF_LOAD * load_mw)
