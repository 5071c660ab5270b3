"""Short-term reserve that can be delivered after each event (Wang and Chen, eqs. 2-5 and 12-23)."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
from pyomo.core import quicksum
from scipy import sparse

from festivpy.designs.security.blocks.deployment_limits import (
    Deployment,
    DeploymentLimits,
    add_worst_event,
)
from festivpy.designs.security.blocks.events import Events
from festivpy.designs.security.blocks.flow_rows import add_deliverability_price, report, summed
from festivpy.designs.security.blocks.zonal_shares import bought
from festivpy.designs.security.data import security_of
from festivpy.designs.security.monitoring import Monitor
from festivpy.market.extension import Extension
from festivpy.market.model import StageModel
from festivpy.market.records import Plan, RunResult
from festivpy.solve.compiler import Matrices
from festivpy.solve.lazy import LazyFamily
from festivpy.solve.search import Solution
from festivpy.system.case import Case
from festivpy.system.conditions import Conditions
from festivpy.system.timeline import Stage

NAME = "short_term_reserve"


class ShortTermReserve(Extension):
    """A place is a zone, or in the nodal form a bus with units. Each event has its own pool.

    Buses that no monitored flow tells apart, such as those of one plant, are one place.
    The paper's locational requirement (eq. 3) can always equal the awards, so it is left out.
    """

    def __init__(self, case: Case, stage: Stage, monitor: Monitor, events: Events, k: int) -> None:
        security = security_of(case)
        assert security
        design, network = case.reserves, monitor.network
        self._monitor, self._events, self._step_hours = monitor, events, stage.step_hours
        self._k, self._unit_bus = k, case.system.unit_bus
        feeders = design.feeders(design.products[k].name)
        self._feeders = bought(design, stage, feeders)
        self._imbalance_penalty = stage.step_hours * security.event_imbalance_price
        buses = np.arange(len(network.island))
        self._in_reserve_zone = np.array([np.isin(buses, list(z.buses)) for z in design.zones])
        self._on_island = events.island[:, None] == network.island
        # (bus, bus): where the market takes a MW held at each bus to appear.
        self._seen_at = sparse.eye_array(len(buses), format="csr")
        if security.short_term_form == "zonal":
            place = events.unit_zone
            self._seen_at = events.zonal_spread(feeders)[events.bus_zone]
        else:
            place = monitor.alike(self._unit_bus)
        _, first, self._unit_place = np.unique(place, return_index=True, return_inverse=True)
        self._n_places, at = len(first), self._unit_bus[first]
        self._deployment = Deployment(
            NAME,
            "short_term_deployed",
            list(range(events.count)),
            sparse.vstack([self._seen_at[at]] * events.count, format="csr"),
            self._on_island[:, at],
            np.array(security.event_limits_mw),
            after_trip=True,
            worst_only=security.event_penalty == "worst",
            penalty=stage.step_hours * security.event_overload_price,
        )

    def add_awards(self, m: StageModel) -> None:
        m.open_ended |= {m.case.reserves.products[k].name for k in self._feeders}

    def add_block(self, m: StageModel) -> None:
        awards = defaultdict(list)
        for (k, g, t), award in m.award.items():
            if k in self._feeders:
                awards[int(self._unit_place[g]), t].append(award)
        events, reaches = range(self._events.count), self._deployment.reaches
        keys = [(e, p, t) for e in events for p, t in awards if reaches[e, p]]
        shape = (len(events), self._n_places, len(m.steps))
        deployed = m.decision("short_term_deployed", keys, shape)
        held = {slot: quicksum(mws) for slot, mws in awards.items()}
        m.add_rows("short_term_held", [deployed[e, p, t] <= held[p, t] for e, p, t in keys])

        slots, by_event = m.over_steps(events), (len(events), len(m.steps))
        under = m.decision("short_term_under", slots, by_event)
        over = m.decision("short_term_over", slots, by_event)
        m.penalised("short_term_under", "short_term_over")
        m.given("event_mw", slots)
        terms = {slot: [under[slot], -over[slot], -m.event_mw[slot]] for slot in slots}
        for e, p, t in keys:
            terms[e, t].append(deployed[e, p, t])
        m.add_rows("short_term_balance", {slot: quicksum(terms[slot]) == 0 for slot in slots})
        m.price("short_term_balance", by_event)
        dollars = {slot: self._imbalance_penalty * (under[slot] + over[slot]) for slot in slots}
        if self._deployment.worst_only:
            add_worst_event(m, NAME, dollars)
        else:
            for (_, t), cost in dollars.items():
                m.add_cost(cost, t)

    def lazy_families(self, matrices: Matrices) -> Sequence[LazyFamily]:
        self._limits = DeploymentLimits(self._deployment, self._monitor, matrices)
        return [self._limits]

    def inputs(
        self, start_s: int, conditions: Conditions, plans: Sequence[Plan]
    ) -> Mapping[str, np.ndarray]:
        own_pool = 100 * np.eye(self._events.count, dtype=int)
        percent = np.repeat(own_pool[:, :, None], conditions.steps, axis=2)
        return {f"{NAME}_percent": percent, f"{NAME}_happens": self._events.size_mw > 0}

    def read(self, solution: Solution, run: RunResult) -> None:
        event_mw = solution.point.inputs["event_mw"]
        deployed_mw = solution.point["short_term_deployed"] * (event_mw > 0)[:, None]
        missing_mw = run.extra["short_term_imbalance"] = event_mw - deployed_mw.sum(axis=1)
        outcome, worth = self._limits.outcome(solution, self._imbalance_penalty * abs(missing_mw))
        report(run, NAME, outcome, self._step_hours)

        award_mw, place = run.reserve[self._feeders].sum(axis=0).clip(0), self._unit_place
        held_mw = summed(deployed_mw.shape[1:], (place,), award_mw)[place]
        run.extra["short_term_deployment"] = deployed_mw[:, place] * award_mw / held_mw.clip(1e-9)
        self._price(run, solution.duals["short_term_balance"] * (event_mw > 0), worth)

    def _price(self, run: RunResult, balance_duals: np.ndarray, worth: np.ndarray) -> None:
        """Eqs. 14 and 17. Reserve that would harm an event stays idle, and earns 0 from it."""
        by_event = self._on_island[:, :, None] * balance_duals[:, None] / self._step_hours
        relief = np.array([self._seen_at @ each for each in worth]) / self._step_hours
        balance, congestion = by_event.sum(axis=0), np.maximum(relief, -by_event).sum(axis=0)
        # Zones nest and prices add up inwards, so the smallest zone's is the highest.
        by_zone = self._in_reserve_zone[:, :, None] * run.reserve_price[self._k, :, None]
        run.extra["short_term_price_requirement"] = requirement = by_zone.max(axis=0)
        run.extra["short_term_price_balance"] = balance
        run.extra["short_term_price_congestion"] = congestion
        run.extra["short_term_price"] = requirement + balance + congestion
        add_deliverability_price(run, self._feeders, (balance + congestion)[self._unit_bus])
