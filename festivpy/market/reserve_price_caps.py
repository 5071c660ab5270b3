"""Caps on the sum of nested shortage prices, as in PJM (Mehrtash et al., 3.3.2.2).

A cap on a sum of duals is, in the primal, a supplier of last resort at that price. The capped
price then also reaches the LMP.
"""

from collections import defaultdict
from typing import Any

import numpy as np

from festivpy.market.extension import Extension
from festivpy.market.model import StageModel
from festivpy.market.records import RunResult
from festivpy.solve.search import Solution
from festivpy.system.case import Case
from festivpy.system.reserves import ReserveDesign
from festivpy.system.timeline import Stage


def capped_cells(design: ReserveDesign, stage: Stage) -> dict[tuple[int, int], list[int]]:
    """By (product, zone) whose price could pass its cap: the requirements that it serves."""
    bought = {p.name for p in design.products if p.bought_in(stage.name)}
    cells = {}
    for k, product in enumerate(design.products):
        if product.price_cap is None or product.name not in bought:
            continue
        for z, zone in enumerate(design.zones):
            rows = [r for r in design.served(k, zone) if design.requirements[r].product in bought]
            if sum(design.requirements[r].curve[-1].price for r in rows) > product.price_cap:
                cells[k, z] = rows
    return cells


def add_last_resort(m: StageModel) -> dict[tuple[int, int], list[Any]]:
    """Returns what it adds to each (requirement, step)."""
    design, supply = m.case.reserves, defaultdict(list)
    if cells := capped_cells(design, m.stage):
        shape = (len(design.products), len(design.zones), len(m.steps))
        m.decision("last_resort", [(*cell, t) for cell in cells for t in m.steps], shape)
        m.penalised("last_resort")
        for (k, z, t), mw in m.last_resort.items():
            m.add_cost(m.step_hours * (design.products[k].price_cap or 0.0) * mw, t, "last_resort")
            for r in cells[k, z]:
                supply[r, t].append(mw)
    return supply


class ReservePriceCaps(Extension):
    """No unit holds what the last resort supplies, so it is reported as shortage."""

    def __init__(self, case: Case, stage: Stage) -> None:
        design, self._hours = case.reserves, stage.step_hours
        self._rows = []
        for r in sorted({r for rows in capped_cells(design, stage).values() for r in rows}):
            requirement = design.requirements[r]
            cell = design.product_index[requirement.product], design.zone_index[requirement.zone]
            inside = np.isin(case.system.unit_bus, list(design.zones[cell[1]].buses))
            feeders = np.array(design.feeders(requirement.product))
            prices = np.array([step.price for step in requirement.curve])
            self._rows.append((r, cell, np.ix_(feeders, inside), prices))

    def read(self, solution: Solution, run: RunResult) -> None:
        point = solution.point
        if not point["last_resort"].any():
            return
        for r, cell, providers, prices in self._rows:
            held_mw = run.reserve[providers].sum(axis=(0, 1))
            short_mw = np.maximum(point.inputs["required_mw"][r] - held_mw, 0.0)
            ends_mw = point.inputs["shortage_width_mw"][r, : len(prices)].cumsum(axis=0)
            steps_mw = np.diff(np.minimum(ends_mw, short_mw), axis=0, prepend=0.0)
            added = prices @ (steps_mw - point["shortage"][r, : len(prices)])
            run.shortage[cell] = short_mw
            run.cost_reserve_shortage = run.cost_reserve_shortage + self._hours * added
