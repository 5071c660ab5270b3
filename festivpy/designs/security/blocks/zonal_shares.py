"""The market shares each system-wide requirement among the zones (Wang and Chen, eqs. 34-39)."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from pyomo.core import quicksum

from festivpy.designs.security.blocks.events import Events
from festivpy.designs.security.blocks.flow_rows import add_deliverability_price
from festivpy.market.extension import Extension
from festivpy.market.model import StageModel
from festivpy.market.records import RunResult
from festivpy.solve.search import Solution
from festivpy.system.case import Case
from festivpy.system.reserves import SYSTEM_ZONE, ReserveDesign
from festivpy.system.timeline import Stage


def bought(design: ReserveDesign, stage: Stage, products: Iterable[int]) -> list[int]:
    return [k for k in products if design.products[k].bought_in(stage.name)]


def system_requirement(design: ReserveDesign, k: int) -> int:
    rows = [(requirement.product, requirement.zone) for requirement in design.requirements]
    return rows.index((design.products[k].name, SYSTEM_ZONE))


class ZonalShares(Extension):
    """Only its share of a zone's awards is deployed, so that no award can have a negative price."""

    def __init__(self, case: Case, stage: Stage, events: Events, deployed: Iterable[int]) -> None:
        design, self._events, self._step_hours = case.reserves, events, stage.step_hours
        feeders = {
            k: bought(design, stage, design.feeders(product.name))
            for k, product in enumerate(design.products)
        }
        self._feeders = {f: feeders[f] for f in sorted({f for k in deployed for f in feeders[k]})}
        self._requirement = {k: system_requirement(design, k) for k in self._feeders}

    def add_block(self, m: StageModel) -> None:
        zones, design = range(self._events.count), m.case.reserves
        shape = (len(design.products), len(zones), len(m.steps))
        keys = [(k, z, t) for k in self._feeders for z, t in m.over_steps(zones)]
        share = m.decision("zonal_share", keys, shape)
        awards = defaultdict(list)
        for (k, g, t), award in m.award.items():
            awards[k, int(self._events.unit_zone[g]), t].append(award)
        backed, adds_up = {}, {}
        for k, t in m.over_steps(self._feeders):
            r, feeders = self._requirement[k], self._feeders[k]
            for z in zones:
                spare = [quicksum(awards[f, z, t]) - share[f, z, t] for f in feeders]
                backed[k, z, t] = quicksum(spare) >= 0
            short = [m.shortage[r, s, t] for s in range(len(design.requirements[r].curve))]
            shared = [share[f, z, t] for f in feeders for z in zones]
            # An equality: reserve beyond the requirement is not called, and gives no counterflow.
            adds_up[k, t] = quicksum(shared + short) - m.required_mw[r, t] == 0
        m.add_rows("share_backed", backed)
        m.price("share_backed", shape)
        m.add_rows("shares_add_up", adds_up)
        m.price("shares_add_up", (shape[0], shape[2]))

    def read(self, solution: Solution, run: RunResult) -> None:
        run.extra["zonal_share"] = solution.point["zonal_share"]
        duals, required_mw = solution.duals, solution.point.inputs["required_mw"]
        for k, feeders in self._feeders.items():
            r = self._requirement[k]
            to_price = (required_mw[r] > 0) / self._step_hours
            # `reserve_price` leaves out a negative dual, which these rows' duals make up for.
            left_out = np.minimum(duals["requirement"][r], 0)
            # These rows repeat the system-wide requirement, and may carry its price in its place.
            common = to_price * (duals["shares_add_up"][k] + left_out).clip(0)
            zonal = to_price * (duals["share_backed"][k] + left_out).clip(0)
            run.reserve_price[feeders] += common
            add_deliverability_price(run, feeders, zonal[self._events.unit_zone] - common)
