"""Zonal, cascading requirements and their demand curves (Davoudi et al., eqs. 5-12)."""

from math import inf

import numpy as np
from pyomo.core import quicksum

from festivpy.market.model import StageModel
from festivpy.market.reserve_awards import bought
from festivpy.market.reserve_price_caps import add_last_resort
from festivpy.system.reserves import ReserveDesign
from festivpy.system.timeline import Stage


def add_reserve_requirements(m: StageModel) -> None:
    design, products = m.case.reserves, bought(m)
    active = {
        r: requirement
        for r, requirement in enumerate(design.requirements)
        if design.product_index[requirement.product] in products
    }
    keys = [
        (r, s, t)
        for r, requirement in active.items()
        for s in range(len(requirement.curve))
        for t in m.steps
    ]
    shape = (len(design.requirements), _most_steps(design), len(m.steps))
    m.decision("shortage", keys, shape, at_most="shortage_width_mw")
    m.penalised("shortage")
    m.given("required_mw", m.over_steps(active))
    rows, uncovered, last_resort = {}, {}, add_last_resort(m)
    for r, requirement in active.items():
        buses = design.zones[design.zone_index[requirement.zone]].buses
        inside = [g for g, b in enumerate(m.system.unit_bus.tolist()) if b in buses]
        providers = [(k, g) for k in design.feeders(requirement.product) for g in inside]
        exact = _stands_alone(design, r) and requirement.product not in m.open_ended
        for t in m.steps:
            short = [m.shortage[r, s, t] for s in range(len(requirement.curve))]
            held = [m.award[k, g, t] for k, g in providers if (k, g, t) in m.award]
            uncovered[r, t] = quicksum(short + last_resort[r, t])
            cover = quicksum(held) + uncovered[r, t] - m.required_mw[r, t]
            # An equality where possible, or reserve offered at $0 is awarded in arbitrary excess.
            rows[r, t] = cover == 0 if exact else cover >= 0
            for step, mw in zip(requirement.curve, short, strict=True):
                m.add_cost(m.step_hours * step.price * mw, t, "reserve_shortage")
    m.add_rows("requirement", rows)
    m.output("uncovered", uncovered, (len(design.requirements), len(m.steps)))
    m.price("requirement", (len(design.requirements), len(m.steps)))
    for r, t in rows:
        m.cover(m.requirement[r, t], [m.shortage[r, s, t] for s in range(len(active[r].curve))])


def _stands_alone(design: ReserveDesign, r: int) -> bool:
    """No award counts toward both this requirement and another one."""
    requirement = design.requirements[r]
    if len(design.chain(requirement.product)) > 1 or len(design.feeders(requirement.product)) > 1:
        return False
    buses = design.zones[design.zone_index[requirement.zone]].buses
    return not any(
        other.product == requirement.product
        and buses & design.zones[design.zone_index[other.zone]].buses
        for other in design.requirements[:r] + design.requirements[r + 1 :]
    )


def _most_steps(design: ReserveDesign) -> int:
    return max((len(requirement.curve) for requirement in design.requirements), default=0)


class RequirementTables:
    """Turns each product's own requirement into rows' inputs, and rows' duals into prices."""

    def __init__(self, design: ReserveDesign, stage: Stage) -> None:
        needs, n = design.requirements, len(design.requirements)
        self._shape = (len(design.products), len(design.zones))
        self._cell = (
            np.array(
                [design.product_index[requirement.product] for requirement in needs], dtype=int
            ),
            np.array([design.zone_index[requirement.zone] for requirement in needs], dtype=int),
        )
        is_bought = np.array([p.bought_in(stage.name) for p in design.products])
        self._bought = is_bought[self._cell[0]].astype(float)[:, None]
        self._cascade = np.zeros((n, n))
        self._serves = np.zeros((*self._shape, n))
        self._width_mw = np.zeros((n, _most_steps(design), 1))
        self._share = np.zeros_like(self._width_mw)
        for r, requirement in enumerate(needs):
            feeders, z = design.feeders(requirement.product), self._cell[1][r]
            self._cascade[r] = np.isin(self._cell[0], feeders) & (self._cell[1] == z)
            inside = [zone.buses <= design.zones[z].buses for zone in design.zones]
            self._serves[feeders, :, r] = np.outer(is_bought[feeders], inside)
            for s, step in enumerate(requirement.curve):
                self._width_mw[r, s] = inf if s == len(requirement.curve) - 1 else step.width_mw
                self._share[r, s] = step.share

    def inputs(self, own_mw: np.ndarray) -> dict[str, np.ndarray]:
        required_mw = self._bought * (self._cascade @ (self._bought * own_mw))
        width_mw = self._width_mw + self._share * required_mw[:, None, :]
        return {"required_mw": required_mw, "shortage_width_mw": width_mw}

    def by_zone(self, values: np.ndarray) -> np.ndarray:
        """From (requirement, step) to (product, zone, step)."""
        table = np.zeros((*self._shape, values.shape[-1]))
        table[self._cell] = self._bought * values
        return table

    def prices(self, duals: np.ndarray, required_mw: np.ndarray) -> np.ndarray:
        # A row that asks for nothing is redundant, and its dual arbitrary.
        return self._serves @ np.where(required_mw > 0, np.maximum(duals, 0.0), 0.0)
