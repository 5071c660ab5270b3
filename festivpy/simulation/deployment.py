"""The out-of-cycle commitment that starts offline reserve after a trip or a shortfall."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from festivpy.cube.record import Event
from festivpy.market.records import CommitmentLimits, Plan, RunResult
from festivpy.simulation.deferred_stops import SHORTFALL_MW, spinning_products
from festivpy.simulation.extended_forecast import at_steps
from festivpy.simulation.fleet import Fleet
from festivpy.simulation.stage_runner import StageRunner
from festivpy.simulation.state import State
from festivpy.system.case import Case
from festivpy.system.clock import MINUTE, round_up
from festivpy.system.conditions import Conditions
from festivpy.system.network import Network
from festivpy.system.reserves import quick_start_s
from festivpy.system.units import Phase

_SERVICE_S = 30 * MINUTE  # how long past the response time the shortfall is taken to last


def can_deploy(case: Case) -> bool:
    """A last stage that commits units needs no help."""
    if case.deploys == "none" or case.timeline.last.commits_s is not None:
        return False
    return case.deploys == "any" or any(p.providers != "online" for p in case.reserves.products)


class Deployment:
    def __init__(self, case: Case, network: Network, fleet: Fleet) -> None:
        self._case, self._fleet = case, fleet
        last, products = case.timeline.last, case.reserves.products
        response_s = quick_start_s(p.response_s for p in products if p.deployable)
        horizon_s = round_up(response_s + _SERVICE_S, last.resolution_s)
        stage = replace(last, horizon_s=horizon_s, commits_s=response_s, pricing="lmp")
        self.runner = StageRunner(case, network, fleet, stage)
        self._quick = np.array([stage.may_commit(unit) for unit in fleet.units])
        self._is_spinning = spinning_products(case)
        offline = {p.name for p in products if p.providers == "offline"}
        self._held = np.array([r.product not in offline for r in case.reserves.requirements])
        # An award stands until the next run that buys the product: by product, the last such stage.
        self._buyers = {
            k: position
            for k, product in enumerate(products)
            for position, buyer in enumerate(case.timeline.stages)
            if not product.released and product.bought_in(buyer.name)
        }

    def falls_short(self, dispatch: RunResult) -> bool:
        """A shortfall, or an overload that idle units could ease, outlasts the starts under way."""
        short_mw = dispatch.shed[:, 0].sum() + dispatch.shortage[self._is_spinning, :, 0].sum()
        phase, system = dispatch.phase[:, 0], self._case.system
        # Behind an overloaded line, the price is above every offer.
        behind = dispatch.lmp[system.unit_bus, 0] > system.highest_marginal_cost
        if (self._quick & behind & (phase == Phase.OFF)).any():
            short_mw += dispatch.overload[:, 0].sum()
        starting = self._quick & (phase == Phase.STARTING)
        return short_mw > max(self._fleet.p_max_mw[starting].sum(), SHORTFALL_MW)

    def deploy(
        self,
        state: State,
        now_s: int,
        conditions: Conditions,
        plans: Sequence[Plan],
        dispatch: RunResult,
    ) -> list[Event]:
        """Start the idle units whose start pays."""
        stage, award_mw = self.runner.stage, self._standing_awards_mw(now_s, plans, dispatch)
        candidates = self._quick & (dispatch.phase[:, 0] == Phase.OFF)
        candidates &= state.phase != Phase.ONLINE
        if self._case.deploys == "awarded":
            candidates &= award_mw > SHORTFALL_MW
        if not candidates.any():
            return []

        def now_or_never(limits: CommitmentLimits) -> None:
            step_s, start_s = stage.resolution_s, self._fleet.start_time_s
            soonest = -(-start_s // step_s) * (start_s >= step_s)
            starts = np.arange(limits.may_start.shape[1])
            limits.may_start &= candidates[:, None] & (starts == soonest[:, None])
            limits.may_stop &= ~limits.may_be_on
            limits.must_be_on[:] = limits.needed_next[:] = False

        trial, events = state.copy(), []
        persisted = self._persisted(conditions, now_s, plans[0])
        self.runner.run(trial, now_s, persisted, plans, restrict=now_or_never)
        for g in np.flatnonzero(candidates).tolist():
            if (spell := trial.record.begun(g, now_s + stage.horizon_s)[-1]).begin_s >= now_s:
                unit, stages = self._fleet.units[g], self._case.timeline.stages
                stop_s = max(spell.online_s + unit.min_up_s, now_s + stage.horizon_s)
                stop_s = min(round_up(stop_s, stages[0].resolution_s), spell.stop_s)
                if not self._fleet.clear_of_work(g, now_s, stop_s):  # it must not run on through it
                    state.record.replace(g, state.record.begun(g, now_s))
                state.record.insert(g, unit, spell._replace(by=len(stages)), stop_s)
                events.append(Event(now_s, "deployment", g, float(award_mw[g])))
        return events

    def _standing_awards_mw(
        self, now_s: int, plans: Sequence[Plan], dispatch: RunResult
    ) -> np.ndarray:
        """By unit, the largest offline award that it holds now."""
        award_mw = np.zeros(len(self._quick))
        for k, position in self._buyers.items():
            run, t = dispatch, 0
            if position < len(plans):
                plan = plans[position]
                run, t = plan.run, (now_s - plan.start_s) // plan.step_s
            award_mw = np.maximum(award_mw, run.reserve[k, :, t] * (run.phase[:, t] == Phase.OFF))
        return award_mw

    def _persisted(self, conditions: Conditions, now_s: int, plan: Plan) -> Conditions:
        """The dispatch's own view, held for the rest of the horizon.

        Net load falls where the plan's does, or the plan's stops would look like a shortfall.
        """
        stage, fleet = self.runner.stage, self._fleet
        steps = np.arange(stage.steps)
        held = at_steps(conditions, steps)
        held = replace(held, requirement_mw=held.requirement_mw * self._held[:, None])
        times_s = now_s + stage.resolution_s * steps
        seen_s = np.minimum(times_s, now_s + stage.resolution_s * (conditions.steps - 1))
        load_mw, available_mw = (
            plan.at(mw, times_s) - plan.at(mw, seen_s)
            for mw in (plan.conditions.load_mw, plan.conditions.available_mw)
        )
        available_mw = available_mw * fleet.is_renewable[:, None]
        falls = load_mw.sum(axis=0) < available_mw.sum(axis=0)
        available_mw = (held.available_mw + falls * available_mw).clip(0, fleet.p_max_mw[:, None])
        return replace(held, load_mw=held.load_mw + falls * load_mw, available_mw=available_mw)
