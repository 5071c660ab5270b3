"""A unit that is free to move either way sees its own offer as its price."""

import numpy as np

from festivpy.analysis.measures import unit_costs
from festivpy.audit.limits import highest_mw, lowest_mw
from festivpy.audit.view import TOLERANCE, StageDay
from festivpy.system.units import Phase

_CENT = 0.01
_ROOM_MW = 0.25  # a pricing run that widens a limit moves units by far less than this


def check_marginal_units(v: StageDay) -> None:
    if (lmp := _scheduling_prices(v)) is None:
        return
    system, price = v.system, lmp[..., v.system.unit_bus]
    offers = unit_costs(v.day, v.stage, look_ahead=True).segment
    if "price_cap" in system:
        offers = np.minimum(offers, system.price_cap)
    # At a breakpoint, any price between the two segments' is right.
    below, above = offers[..., 0], offers[..., 0]
    for s in range(1, offers.shape[-1]):
        from_mw, offer = system.segment_end[:, s - 1], offers[..., s]
        below = np.where(v.power > from_mw + _ROOM_MW, np.fmax(offer, below), below)
        above = np.where(v.power > from_mw - _ROOM_MW, np.fmax(offer, above), above)
    error = np.maximum(below - price, price - above)
    rule = "a unit inside its limits has a price other than its offer ($/MWh)"
    # Widening an overloaded line can move a unit with a small shift factor a long way.
    overloaded = np.nansum(v["cost_other_penalties"], axis=1)[:, None, None] > _CENT
    v.flag(rule, error, (error > _CENT) & _is_inside_limits(v) & ~overloaded)


def _scheduling_prices(v: StageDay) -> np.ndarray | None:
    """None where the cube lacks them, or does not hold all that bears on a unit's output."""
    system = v.system
    if "pricing_run" not in system or system.user_blocks or "offers_altered" in system:
        return None
    name = "dispatch_lmp" if system.pricing_run[v.store.stages.index(v.stage)] else "lmp"
    return v[name] if v.stage.balance == "step" and v.store.has(v.stage, name) else None


def _is_inside_limits(v: StageDay) -> np.ndarray:
    system, award_mw = v.system, v["reserve"]
    top_mw = v.power + system.capacity_held_mw(award_mw, system.up)
    bottom_mw = v.power - system.capacity_held_mw(award_mw, ~system.up | system.holds_footroom)
    inside = (bottom_mw > lowest_mw(v) + _ROOM_MW) & (top_mw < highest_mw(v) - _ROOM_MW)
    thermal = system.thermal & _can_ramp(v) & ~_may_be_at_a_ceiling(v, top_mw)
    return inside & v.online & (thermal | (system.renewable & ~system.must_take))


def _can_ramp(v: StageDay) -> np.ndarray:
    """With room to spare, both into this interval and out of it."""
    system, before_mw = v.system, v.previous("power")
    sharing_mw = v["reserve"][:, :, system.ramp_use != "separate"].sum(axis=2)
    used_mw = sharing_mw + np.roll(sharing_mw, 1, axis=1) + _ROOM_MW
    rise_mw = v.power - before_mw
    into = (rise_mw + used_mw < system.rise_mw(v.step_s)) & (v.spells.was == Phase.ONLINE)
    into &= (used_mw - rise_mw < system.fall_mw(v.step_s)) & v.online & v.tied
    # A start of one step shows as online at minimum, and its start limit applies a step later.
    into &= (system.start_time != v.step_s) | (before_mw > system.p_min + _ROOM_MW)
    out_of = np.roll(into | ~v.valid[..., None], -1, axis=1)
    out_of[:, -1] = v.power.shape[1] == v.stage.steps  # unless look-ahead was dropped
    return into & out_of


def _may_be_at_a_ceiling(v: StageDay, top_mw: np.ndarray) -> np.ndarray:
    """A unit ramps down ahead of a stop that may lie past the horizon, where the cube cannot see.

    Its ceiling is then a whole number of the last stage's ramps above the level that it stops from.
    """
    system, fall_mw = v.system, v.system.fall_mw(v.store.last.resolution_s)
    stop_mw = system.p_min + np.nan_to_num(system.stop_limit - system.p_min).clip(0, fall_mw)
    on_the_way = (abs(top_mw - stop_mw) + TOLERANCE) % fall_mw < 2 * TOLERANCE
    has_work = np.isin(np.arange(len(system.unit)), system.outage_unit[system.outage_planned])
    return on_the_way | has_work
