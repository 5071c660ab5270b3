"""Storage: energy carried from step to step, and a target at the horizon's end."""

from typing import Any

from pyomo.core import quicksum

from festivpy.market.model import StageModel
from festivpy.market.sharing import exclusive_groups
from festivpy.system.clock import HOUR
from festivpy.system.units import Unit

_TARGET_MARGIN = 1.5  # over the most expensive energy, so that only scarcity drains a store
_TIE_BREAK = 1e-4  # $/MWh: keeps a store from cycling energy for nothing


def add_storage(m: StageModel) -> None:
    stores = m.system.of_kind("storage")
    slots = m.over_steps(stores)
    m.decision("discharge", slots, m.unit_shape, at_most="available_mw")
    m.decision("charge", slots, m.unit_shape, at_most="chargeable_mw")
    m.decision("energy", slots, m.unit_shape, bounds=lambda _, g, t: (0, m.units[g].energy_mwh))
    m.decision("below_target", stores, (len(m.units),))
    m.given("chargeable_mw", slots)
    m.given("previous_mwh", stores)
    m.given("target_mwh", stores)

    @m.Constraint(slots)
    def stored_energy(m: StageModel, g: int, t: int) -> Any:
        before = m.energy[g, t - 1] if t else m.previous_mwh[g]
        inflow = m.units[g].efficiency * m.charge[g, t] - m.discharge[g, t]
        return m.energy[g, t] == before + m.step_hours * inflow

    @m.Constraint([(g, t) for g, t in slots if m.units[g].p_max_mw and m.units[g].charge_mw])
    def one_way_at_a_time(m: StageModel, g: int, t: int) -> Any:
        unit = m.units[g]
        return m.discharge[g, t] / unit.p_max_mw + m.charge[g, t] / unit.charge_mw <= 1

    @m.Constraint(stores)
    def energy_target(m: StageModel, g: int) -> Any:
        return m.energy[g, m.steps[-1]] + m.below_target[g] >= m.target_mwh[g]

    for g in stores:
        m.add_cost(_target_price(m, m.units[g]) * m.below_target[g])
    for g, t in slots:
        m.power[g, t] = m.discharge[g, t] - m.charge[g, t]
        m.add_cost(m.step_hours * m.units[g].marginal_cost * m.discharge[g, t], t, "production")
        m.add_cost(m.step_hours * _TIE_BREAK * m.charge[g, t])


def add_storage_limits(m: StageModel) -> None:
    hours = {product.name: product.response_s / HOUR for product in m.case.reserves.products}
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


def _target_price(m: StageModel, store: Unit) -> float:
    if m.case.penalties.storage_target is not None:
        return m.case.penalties.storage_target
    return _TARGET_MARGIN * max(m.system.highest_marginal_cost, 1.0) / store.efficiency
