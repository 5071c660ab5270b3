"""Costs worked out again from `/system`, and payments that add up."""

import numpy as np

from festivpy.analysis.measures import fuel_use_mmbtu, production_cost_per_hour, unit_costs
from festivpy.analysis.settlement.statement import Statement
from festivpy.audit.view import TOLERANCE, StageDay
from festivpy.cube.variables import parts_of
from festivpy.system.units import Phase

_CENT = 0.01
_RELATIVE = 1e-6


def check_costs(v: StageDay) -> None:
    system, hours = v.system, v.stage.step_hours
    costs = unit_costs(v.day, v.stage, look_ahead=True)
    production = production_cost_per_hour(system, v.power, v.phase, v["charge"], costs).sum(axis=2)
    if not system.flow_cost.any():
        _compare(v, "production", production * hours)
    elif v.store.has(v.stage, "flow"):
        _compare(v, "production", (production + v["flow"] @ system.flow_cost) * hours)
    _compare(v, "fixed", v["fixed_cost"].sum(axis=2))
    _compare(v, "reserve_offers", np.tensordot(v["reserve"], system.offer, 2) * hours)
    _compare(v, "load_shed", v["shed"].sum(axis=2) * system.load_shed_penalty * hours)
    _compare(v, "reserve_shortage", _shortage_cost_per_hour(v) * hours)
    _check_fixed_costs(v, np.nan_to_num(costs.start))
    if v.stage is v.store.last and v.store.has(v.stage, "fuel_use"):
        _check_fuel(v)


def check_penalties(v: StageDay) -> None:
    hourly = v["surplus"].sum(axis=2) * v.system.surplus_penalty
    hourly += v["overload"].sum(axis=2) * v.system.line_overload_penalty
    added = sum(v[n] for n in parts_of("cost_other_penalties") if v.store.has(v.stage, n))
    _compare(v, "other_penalties", hourly * v.stage.step_hours + added)


def check_settlement(v: StageDay) -> None:
    if v.stage is v.store.last:
        statement = Statement(v.day)
        error = _beyond_rounding(statement.imbalance, statement.total("load"))
        v.flag("load pays other than the rest receive ($)", error.reshape(1, 1, 1), names=["day"])


def _compare(v: StageDay, part: str, dollars: np.ndarray) -> None:
    error = _beyond_rounding(v[f"cost_{part}"] - dollars, dollars)
    v.flag("cost differs from quantities at their prices ($)", error[..., None], names=[part])


def _beyond_rounding(error: np.ndarray | float, total: np.ndarray | float) -> np.ndarray:
    return np.where(np.abs(error) > _CENT + _RELATIVE * np.abs(total), np.abs(error), 0)


def _shortage_cost_per_hour(v: StageDay) -> np.ndarray:
    system, left_mw = v.system, v["shortage"]
    if v.store.has(v.stage, "deployed"):  # reserve in use is no cost
        left_mw = left_mw - v["deployed"]
    required_mw, cost = system.feeds @ v["requirement"], np.zeros(v.valid.shape)
    for i in range(system.shortage_price.shape[2]):
        width_mw = system.shortage_width[..., i] + system.shortage_share[..., i] * required_mw
        step_mw = np.fmin(left_mw, width_mw)
        cost += (step_mw * np.nan_to_num(system.shortage_price[..., i])).sum(axis=(2, 3))
        left_mw = left_mw - step_mw
    return cost


def _check_fuel(v: StageDay) -> None:
    mmbtu = fuel_use_mmbtu(v.day).reshape(len(v.power), -1, len(v.system.unit))
    binding = slice(mmbtu.shape[1])
    error = _beyond_rounding(v["fuel_use"][:, binding] - mmbtu, mmbtu)
    v.flag("fuel differs from the heat curve (MMBtu)", error)
    if v.store.has(v.stage, "emissions"):
        tonnes = mmbtu @ v.system.emission_rate.T
        error = _beyond_rounding(v["emissions"][:, binding] - tonnes, tonnes)
        v.flag("emissions differ from the fuel burnt (t)", error, names=v.system.pollutant)


def _check_fixed_costs(v: StageDay, start_cost: np.ndarray) -> None:
    """A start's category is known only as closely as the samples show its time off."""
    system, spells, booked = v.system, v.spells, v["fixed_cost"]
    least = np.where(spells.stops, system.stop_cost, 0.0)
    # A unit stops for a planned outage, perhaps within the outage's first interval.
    planned = np.isin(np.arange(len(system.unit)), system.outage_unit[system.outage_planned])
    most = least + system.stop_cost * (spells.trips & planned)
    at = np.nonzero(spells.starts)
    units, off_s = at[2], spells.off_s[at]
    by_category = start_cost[at] if start_cost.ndim == 4 else start_cost[units]

    def cost_after(off_for_s: np.ndarray) -> np.ndarray:
        category = (off_for_s[:, None] >= system.start_after[units, 1:]).sum(axis=1)
        return by_category[np.arange(len(units)), category]

    most[at] += cost_after(spells.latest_begin_s[at] - off_s)
    unseen_s = np.where(system.start_time < v.step_s, system.start_time, 0) + spells.slack_s
    unseen_s[system.outage_unit] += v.step_s  # a trip may come at any moment of its interval
    least[at] += cost_after(v.start_s[at[0], at[1], 0] - unseen_s[units] - off_s)
    # A start that the last stage already shows may be one that this stage's samples show only now.
    just_begun = (spells.was[:, :1] == Phase.STARTING) | (spells.first["online_s"] >= v.run_s)
    late = just_begun & (system.start_time < v.step_s) & (v.stage is not v.store.last)
    most[:, :1] += late * np.broadcast_to(start_cost.max(axis=-1), most.shape)[:, :1]
    # With no time off, a stop and a one-step start leave the samples online throughout.
    unbroken = (system.start_time == v.step_s) & (system.stop_time + system.min_down == 0)
    unbroken = unbroken & v.online & (spells.was == Phase.ONLINE)
    unbroken &= abs(v.power - system.p_min) <= TOLERANCE
    most += unbroken * (system.stop_cost + start_cost[..., 0])
    v.flag("start or stop booked too low ($)", least - booked)
    v.flag("start or stop booked too high ($)", booked - most)
