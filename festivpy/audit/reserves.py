"""Reserve awards that units can deliver, and requirements that they cover."""

import numpy as np

from festivpy.audit.limits import highest_mw, lowest_mw
from festivpy.audit.view import TOLERANCE, StageDay
from festivpy.system.clock import HOUR
from festivpy.system.units import Phase


def check_capability(v: StageDay) -> None:
    system, off = v.system, v.phase == Phase.OFF
    if not len(system.product):
        return
    bought = system.bought[:, v.store.stages.index(v.stage)]
    ready = off & (v.start_s - v.spells.off_s >= system.min_down) & ~_has_begun(v)
    for k, product in enumerate(system.product):
        award_mw, response_s = v["reserve"][:, :, k], system.response[k]
        names = [f"{unit} {product}" for unit in system.unit]
        v.flag("negative award (MW)", -award_mw, names=names)
        may = system.eligible[k] & bought[k]
        online = may & v.online & (system.providers[k] != "offline")
        may = may & system.up[k] & (system.providers[k] != "online")
        offline = ready & (may & system.thermal & (system.start_time <= response_s))
        v.flag("award to a unit that cannot provide it (MW)", award_mw, ~online & ~offline, names)
        ramp_mw = (system.rise_mw if system.up[k] else system.fall_mw)(response_s)
        v.flag("award beyond the ramp (MW)", award_mw - ramp_mw, online, names)
        reach_mw = system.p_min + system.rise_mw(np.maximum(response_s - system.start_time, 0))
        v.flag("award beyond reach from off (MW)", award_mw - reach_mw, offline, names)

    if "joint_ramp" in system and system.joint_ramp:
        _check_joint_ramp(v)

    up_mw = system.capacity_held_mw(v["reserve"], system.up)
    awarded = up_mw > TOLERANCE
    v.flag("up awards exceed headroom (MW)", v.power + up_mw - highest_mw(v), awarded)
    down_mw = system.capacity_held_mw(v["reserve"], ~system.up)
    if system.holds_footroom.any():
        down_mw = down_mw + system.capacity_held_mw(v["reserve"], system.up & system.holds_footroom)
    excess_mw = down_mw - (v.power - lowest_mw(v))
    v.flag("awards exceed the room above minimum (MW)", excess_mw, v.online & (down_mw > TOLERANCE))


def _check_joint_ramp(v: StageDay) -> None:
    system = v.system
    for direction, reach_mw in (("up", system.rise_mw), ("down", system.fall_mw)):
        own = system.direction == direction
        for within_s in np.unique(system.response[own]):
            due_mw = system.capacity_held_mw(v["reserve"], own & (system.response <= within_s))
            rule = f"{direction} awards together exceed the ramp (MW)"
            v.flag(rule, due_mw - reach_mw(within_s), v.online & ~system.storage)


def check_storage_backing(v: StageDay) -> None:
    system, storage = v.system, v.system.storage
    if not storage.any():
        return
    names, energy_mwh = system.unit[storage], v["energy"][..., storage]
    called_mwh = v["reserve"][..., storage] * system.duration[:, None] / HOUR
    short_mwh = system.capacity_held_mw(called_mwh, system.up) - energy_mwh
    v.flag("up awards exceed stored energy (MWh)", short_mwh, names=names)
    taken_mwh = system.capacity_held_mw(called_mwh, ~system.up) * system.efficiency[storage]
    over_mwh = energy_mwh + taken_mwh - system.energy_max[storage]
    v.flag("down awards exceed the room to store (MWh)", over_mwh, names=names)


def check_cover(v: StageDay) -> None:
    system = v.system
    if not len(system.product):
        return
    names = [f"{product} in {zone}" for product in system.product for zone in system.zone]
    rows = system.required & system.bought[:, [v.store.stages.index(v.stage)]]
    awards_mw = v["reserve"] @ system.in_zone[:, system.unit_bus].T.astype(float)
    lacking_mw = system.feeds @ (v["requirement"] - awards_mw)
    hard = np.isnan(system.shortage_price).all(axis=2)
    for rule, excess_mw, where in (
        ("requirement not covered (MW)", lacking_mw - v["shortage"], rows),
        ("negative shortage (MW)", -v["shortage"], np.ones_like(rows)),
        ("shortage of a hard or absent requirement (MW)", v["shortage"], hard | ~rows),
    ):
        v.flag(rule, excess_mw.reshape(*v.valid.shape, -1), where.ravel(), names)
    if "reserve_price_cap" in system:
        excess = v["reserve_price"] - system.reserve_price_cap[:, None]
        v.flag(
            "reserve price above its cap ($/MWh)", excess.reshape(*v.valid.shape, -1), names=names
        )


def _has_begun(v: StageDay) -> np.ndarray:
    """A start shorter than the step shows as off until the unit is online."""
    begun = np.zeros(v.phase.shape, dtype=bool)
    start_s = v.system.start_time
    begun[:, :-1] = v.online[:, 1:] & (start_s > v.spells.slack_s) & (start_s < v.step_s)
    return begun
