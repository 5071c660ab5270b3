"""Reserve offers from the lost opportunity of an energy-only run (Davoudi et al., Fig. 1)."""

import json
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from festivpy.cube.record import Run
from festivpy.errors import SolveError
from festivpy.simulation.scheduler import Scheduler, part_length_s
from festivpy.system.case import Case
from festivpy.system.clock import DAY
from festivpy.system.units import Phase, Unit

_NOT_ENERGY = ("reserves", "zones", "output", "partitions", "deployment", "forced_outages")
_CENT = 0.01
_latest: dict[str, np.ndarray] = {}  # the variants of a study share one run, and so their offers


def with_derived_offers(case: Case) -> Case:
    if not any(product.lost_opportunity_factor for product in case.reserves.products):
        return case
    settings = {key: value for key, value in case.settings.items() if key not in _NOT_ENERGY}
    key = json.dumps([settings, case.checksums], sort_keys=True)
    if key not in _latest:
        _latest.clear()
        _latest[key] = lost_opportunity(case)
    lost, products = _latest[key].tolist(), []
    for product in case.reserves.products:
        derived = {g: product.lost_opportunity_factor * lost[g] for g in product.eligible}
        offers = {g: price for g, price in (derived | dict(product.offers)).items() if price}
        products.append(replace(product, offers=offers, lost_opportunity_factor=0.0))
    return replace(case, reserves=replace(case.reserves, products=tuple(products)))


def lost_opportunity(case: Case) -> np.ndarray:
    """Each unit's lost opportunity cost in $/MWh, from an energy-only run.

    Its margin (LMP less average cost) is averaged over the days for each time of day. Negative
    means are set to 0, and the result is averaged over the day.
    """
    case = _energy_only(case)
    stage, system = case.timeline.last, case.system
    scheduler, state, margins = Scheduler(case), None, []
    for start_s in range(case.start_s, case.end_s, part_length_s(case)):
        try:
            day = scheduler.simulate_day(start_s, state)
        except SolveError as error:
            raise SolveError(f"the energy-only run for reserve offers: {error}") from error
        state, runs = day.end_state, day.runs[stage.name].values()
        lmp, power_mw, phase, shed_cost, other_penalties = (
            _joined(runs, name, stage.binding_steps)
            for name in ("lmp", "power", "phase", "cost_load_shed", "cost_other_penalties")
        )
        # A schedule within the gap may leave a tiny overload, whose penalty would swamp a day.
        penalised = shed_cost + other_penalties > _CENT
        lmp = np.where(penalised, np.minimum(lmp, system.highest_marginal_cost), lmp)
        power_mw = np.where(phase == Phase.ONLINE, power_mw, 0.0)
        # A unit's own curve is at its fuel's mean price, and without its offer series.
        rise, kept = np.zeros(power_mw.shape), next(iter(runs))
        if "heat_price" in kept:
            rise = _joined(runs, "heat_price", stage.binding_steps) - system.heat_price[:, None]
        cost = np.array(list(map(_average_cost, system.units, power_mw, rise)))
        if "energy_offer" in kept:
            cost += _joined(runs, "energy_offer", stage.binding_steps)
        margins.append(lmp[system.unit_bus] - cost)
    by_day = np.hstack(margins).reshape(len(system.units), -1, DAY // stage.resolution_s)
    return np.maximum(by_day.mean(axis=1), 0.0).mean(axis=1)


def _energy_only(case: Case) -> Case:
    """The first stage alone, buying no reserve and meeting no trip.

    Its prices are plain LMPs, so that a pricing rule changes no offer, and so no schedule.
    """
    first = replace(case.timeline.stages[0], pricing=None)
    unbought = tuple(replace(product, stages=frozenset()) for product in case.reserves.products)
    for_energy = {n: data for n, data in case.designs.items() if getattr(data, "for_energy", True)}
    return replace(
        case,
        timeline=replace(case.timeline, stages=(first,)),
        rules=replace(case.rules, pricing="lmp", sliver_mw=None),
        reserves=replace(case.reserves, products=unbought),
        designs=for_energy,
        outages=tuple(outage for outage in case.outages if outage.planned),
    )


def _joined(runs: Iterable[Run], name: str, steps: int) -> np.ndarray:
    return np.hstack([np.asarray(run[name])[..., :steps] for run in runs])


def _average_cost(unit: Unit, power_mw: np.ndarray, heat_price_rise: np.ndarray) -> np.ndarray:
    """$/MWh, no-load cost included. A unit that produces nothing is taken at full output."""
    power_mw = np.where(power_mw > 1e-6, power_mw, max(unit.p_max_mw, 1e-6))
    to_minimum_mw = np.minimum(power_mw, unit.p_min_mw)
    hourly = unit.no_load_cost + unit.marginal_cost * to_minimum_mw
    if unit.heat:
        hourly += heat_price_rise * (unit.heat.no_load + unit.heat.rate * to_minimum_mw)
    from_mw = unit.p_min_mw
    for (to_mw, price), rate in zip(unit.curve, unit.segment_heat_rates, strict=True):
        hourly += (price + heat_price_rise * rate) * (power_mw.clip(from_mw, to_mw) - from_mw)
        from_mw = to_mw
    return hourly / power_mw
