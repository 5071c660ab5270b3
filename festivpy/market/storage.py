"""Storage: energy from step to step, inflow and spill, and a target at the horizon's end."""

from typing import Any

import numpy as np
from pyomo.core import quicksum

from festivpy.market.model import StageModel
from festivpy.market.sharing import exclusive_groups
from festivpy.solve import Point
from festivpy.system.clock import HOUR

_TARGET_MARGIN = 1.5  # over the most expensive energy, so that only scarcity drains a store
TIE_BREAK = 1e-4  # $/MWh: keeps a store from cycling or spilling energy for nothing
_TOLERANCE_MW = 1e-5


def add_storage(m: StageModel) -> None:
    stores = m.system.of_kind("storage")
    schedules, slots = m.system.schedules, m.over_steps(stores)
    reservoirs = set(schedules.reservoirs)
    m.decision("discharge", slots, m.unit_shape, at_most="available_mw")
    pumping = [(g, t) for g, t in slots if m.units[g].charge_mw or g not in reservoirs]
    m.decision("charge", pumping, m.unit_shape, at_most="chargeable_mw")
    m.decision("energy", slots, m.unit_shape, bounds=lambda _, g, t: (0, m.units[g].energy_mwh))
    m.decision("below_target", stores, (len(m.units),))
    m.given("chargeable_mw", slots)
    m.given("previous_mwh", stores)
    m.given("target_mwh", stores)
    # A store with a price on its water and no target may run below its plan, at that price.
    unbound = [g for g in schedules.water_values if g not in schedules.targets_mwh]
    m.decision("below_plan", unbound, (len(m.units),), at_most="spare_mwh")
    fed = m.over_steps(schedules.inflow_units)
    m.given("inflow_mw", fed)
    m.decision("spill", fed, m.unit_shape, at_most="inflow_mw")

    @m.Constraint(slots)
    def stored_energy(m: StageModel, g: int, t: int) -> Any:
        before = m.energy[g, t - 1] if t else m.previous_mwh[g]
        gain = -m.discharge[g, t]
        if (g, t) in m.charge:
            gain += m.units[g].efficiency * m.charge[g, t]
        if (g, t) in m.spill:
            gain += m.inflow_mw[g, t] - m.spill[g, t]
        return m.energy[g, t] == before + m.step_hours * gain

    @m.Constraint([(g, t) for g, t in slots if m.units[g].p_max_mw and m.units[g].charge_mw])
    def one_way_at_a_time(m: StageModel, g: int, t: int) -> Any:
        unit = m.units[g]
        return m.discharge[g, t] / unit.p_max_mw + m.charge[g, t] / unit.charge_mw <= 1

    @m.Constraint(stores)
    def energy_target(m: StageModel, g: int) -> Any:
        short = m.below_target[g] + (m.below_plan[g] if g in unbound else 0)
        return m.energy[g, m.steps[-1]] + short >= m.target_mwh[g]

    for g in stores:
        if (price := m.case.penalties.storage_target) is None:
            price = target_price(m.system.highest_marginal_cost) / m.units[g].efficiency
        m.add_cost(price * m.below_target[g])
    m.add_cost(2 * TIE_BREAK * quicksum(m.below_plan.values()))
    for g, t in slots:
        m.power[g, t] = m.discharge[g, t]
        m.add_cost(m.step_hours * m.units[g].marginal_cost * m.discharge[g, t], t, "production")
    for (g, t), mw in m.charge.items():
        m.power[g, t] = m.power[g, t] - mw
        m.add_cost(m.step_hours * TIE_BREAK * mw)
    for (_, t), mw in m.spill.items():  # cheaper later, so that a store fills before it spills
        m.add_cost(m.step_hours * TIE_BREAK * (2 - t / len(m.steps)) * mw)
    if m.model_shape.one_way:
        _add_directions(m)


def _add_directions(m: StageModel) -> None:
    slots = [(g, t) for g, t in m.one_way_at_a_time if t < m.stage.binding_steps]
    m.decision("charging", slots, m.unit_shape, binary=True)
    rows = []
    for (g, t), charging in m.charging.items():
        rows.append(m.charge[g, t] <= m.units[g].charge_mw * charging)
        rows.append(m.discharge[g, t] <= m.units[g].p_max_mw * (1 - charging))
    m.add_rows("direction", rows)


def goes_both_ways(point: Point, binding_steps: int) -> bool:
    """Whether a store burns energy by charging and discharging in one binding interval.

    That pays only at a negative price, so the binaries that forbid it are added only if it occurs.
    """
    charge_mw = point["charge"][:, :binding_steps]
    if not charge_mw.any():
        return False
    return bool(np.minimum(charge_mw, point["discharge"][:, :binding_steps]).max() > _TOLERANCE_MW)


def add_storage_limits(m: StageModel) -> None:
    hours = {p.name: (p.duration_s or p.response_s) / HOUR for p in m.case.reserves.products}
    rows = []
    for g, t in m.over_steps(m.system.of_kind("storage")):
        power, energy = m.power[g, t], m.energy[g, t]
        sides = (
            (m.up_awards[g, t], m.available_mw[g, t] - power, energy),
            (m.down_awards[g, t], m.chargeable_mw[g, t] + power, m.units[g].energy_mwh - energy),
        )
        for held, room_mw, room_mwh in sides:
            for group in exclusive_groups(m, held) if held else ():
                rows.append(quicksum(held[name] for name in group) <= room_mw)
                rows.append(quicksum(hours.get(n, 1.0) * held[n] for n in group) <= room_mwh)
    m.add_rows("storage_room", rows)


def target_price(highest_marginal_cost: float) -> float:
    """$/MWh of missing the target, for a store without losses."""
    return _TARGET_MARGIN * max(highest_marginal_cost, 1.0)
