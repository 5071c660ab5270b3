"""Checks that awards can be delivered, options match the buyers' risk, and payments balance."""

from collections.abc import Iterator

import numpy as np

from festivpy.audit.limits import highest_mw
from festivpy.audit.view import TOLERANCE, Check, StageDay
from festivpy.cube.store import Store
from festivpy.designs.flexibility.data import POINT, QUANTILES, SIDES
from festivpy.designs.flexibility.payments import payments
from festivpy.designs.flexibility.quantities import (
    buyer_levels_mw,
    buyer_output_mw,
    reserve_positions,
)
from festivpy.designs.flexibility.variables import product_of
from festivpy.system.units import Phase

_HALF_CENT = 0.005


def checks(store: Store) -> Iterator[Check]:
    product = product_of(store)
    if product == "options":
        yield Check("option_capability", _check_capability)
        yield Check("option_cover", _check_cover)
    if product == "imbalance_reserves":
        yield Check("reserve_capability", _check_offline_reserve)
    if product in ("options", "imbalance_reserves"):
        yield Check("flexibility_payments", _check_payments)


def _check_offline_reserve(v: StageDay) -> None:
    up_mw = v["reserve"][:, :, reserve_positions(v.system)[0]]
    where = ~v.online & ~v.system.sells_offline
    v.flag("imbalance reserve from a unit that real time cannot start (MW)", up_mw, where)


def _check_capability(v: StageDay) -> None:
    if v.stage is not v.store.first:
        return
    system, response_s = v.system, int(v.system.flexibility_response)
    v.flag("negative option (MW)", -v["option_sold"].min(axis=(2, 3)))
    up_mw, down_mw = np.moveaxis(v["option_sold"].sum(axis=3), 2, 0)
    online = v.online & ~np.isnan(system.strike[0])
    rested = v.start_s - v.spells.off_s >= system.min_down
    offline = (v.phase == Phase.OFF) & system.sells_offline & rested
    v.flag("up option from a unit that cannot provide it (MW)", up_mw, ~online & ~offline)
    v.flag("down option from a unit that cannot provide it (MW)", down_mw, ~online)
    v.flag("up options beyond the ramp (MW)", up_mw - system.rise_mw(response_s), online)
    v.flag("down options beyond the ramp (MW)", down_mw - system.fall_mw(response_s), online)
    reach_mw = system.p_min + system.rise_mw(np.maximum(response_s - system.start_time, 0))
    v.flag("up options beyond reach from off (MW)", up_mw - reach_mw, offline)

    top_mw = v.power + up_mw + system.capacity_held_mw(v["reserve"], system.up)
    v.flag("up options exceed headroom (MW)", top_mw - highest_mw(v), up_mw > TOLERANCE)
    bottom_mw = v.power - down_mw - system.capacity_held_mw(v["reserve"], ~system.up)
    v.flag("down options exceed footroom (MW)", system.p_min - bottom_mw, down_mw > TOLERANCE)

    share = min(v.step_s / response_s, 1.0)
    highest, lowest = v.power + share * up_mw, v.power - share * down_mw
    both = np.zeros_like(online)
    both[:, 1:] = online[:, 1:] & online[:, :-1]
    rise_mw = highest - np.roll(lowest, 1, axis=1) - system.rise_mw(v.step_s)
    v.flag("cannot swing from down to up options (MW)", rise_mw, both)
    fall_mw = np.roll(highest, 1, axis=1) - lowest - system.fall_mw(v.step_s)
    not_derated = v["available"] >= system.p_max
    v.flag("cannot swing from up to down options (MW)", fall_mw, both & not_derated)


def _check_cover(v: StageDay) -> None:
    if v.stage is not v.store.first:
        return
    system, bought_mw, own_mw = v.system, v["option_bought"], v["self_hedged"]
    flat = (*v.valid.shape, -1)
    unmatched_mw = abs(v["option_sold"].sum(axis=4) - bought_mw.sum(axis=4))
    names = [f"{side} {tier}" for side in SIDES for tier in system.tier]
    v.flag("options sold differ from those bought (MW)", unmatched_mw.reshape(flat), names=names)
    least_mw = np.minimum(bought_mw, own_mw).min(axis=(2, 3))
    v.flag("negative hedge (MW)", -least_mw, names=system.buyer)

    levels_mw, hedged_mw = buyer_levels_mw(system, v[QUANTILES]), bought_mw + own_mw
    error_mw = abs(hedged_mw.sum(axis=2) - np.diff(levels_mw, axis=2)).max(axis=2)
    v.flag("hedges do not fill the tier (MW)", error_mw, names=system.buyer)
    up_reserve_mw = v["reserve"][:, :, system.up].sum(axis=2)
    promised_mw = buyer_output_mw(system, v.power + up_reserve_mw, v["load"])
    at_risk_mw = promised_mw.clip(levels_mw[:, :, 0], levels_mw[:, :, -1]) - levels_mw[:, :, 0]
    short_mw = at_risk_mw - hedged_mw[:, :, 0].sum(axis=2)
    v.flag("up hedges do not match the schedule (MW)", abs(short_mw), names=system.buyer)

    names = ["wind", "solar"]
    above_mw = v["above_forecast"] @ np.array([system.forecast_group == n for n in names]).T
    room_mw = np.maximum(v[QUANTILES][:, :, 1:3, -1] - v[POINT][:, :, 1:3], 0)
    v.flag("scheduled above the highest level (MW)", above_mw - room_mw, names=names)


def _check_payments(v: StageDay) -> None:
    if v.stage is not v.store.last:
        return
    day_ahead, real_time = (receipts.operator for receipts in payments(v.day))
    if product_of(v.store) == "options":
        rule, amount = (
            "the operator is not left even ($)",
            np.maximum(abs(day_ahead), abs(real_time)),
        )
    else:
        rule, amount = "imbalances pay more than the reserve cost ($)", day_ahead + real_time
    amount = amount.reshape(len(v.valid), v.stage.binding_steps, 2)
    v.flag(rule, amount, amount > _HALF_CENT, names=SIDES)
