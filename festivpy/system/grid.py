"""Buses, lines and the units connected to them."""

from dataclasses import dataclass, field
from functools import cached_property
from math import inf

import numpy as np

from festivpy.system.schedules import Schedules
from festivpy.system.units import Kind, Unit


@dataclass(frozen=True)
class Bus:
    name: str
    area: str = ""
    load_mw: float = 0.0  # the weight by which its area's load is shared
    base_kv: float = 0.0
    shunt_mw: float = 0.0  # a constant load, on top of its share
    latitude: float | None = None  # degrees
    longitude: float | None = None


@dataclass(frozen=True)
class Line:
    name: str
    from_bus: str
    to_bus: str
    reactance: float = 0.0  # unused for a DC link
    limit_mw: float = inf
    emergency_mw: float | None = None  # after a contingency; the normal limit if None
    dc: bool = False  # a link whose flow the market chooses
    resistance: float = 0.0  # per unit on the system's `base_mva`
    phase_shift_deg: float = 0.0  # flow is base_mva * (angle difference - shift) / reactance

    # A DC link's flow is measured at `from_bus`. `to_bus` gets (1 - loss_share) of it.
    min_flow_mw: float | None = None  # -limit_mw if None
    loss_share: float = 0.0
    flow_cost: float = 0.0  # $/MWh of flow


@dataclass(frozen=True)
class System:
    """With no lines, the buses are one copper plate."""

    buses: tuple[Bus, ...]
    units: tuple[Unit, ...]
    lines: tuple[Line, ...] = ()
    base_mva: float = 100.0
    schedules: Schedules = field(default_factory=Schedules)

    @cached_property
    def bus_index(self) -> dict[str, int]:
        return {bus.name: b for b, bus in enumerate(self.buses)}

    @cached_property
    def unit_index(self) -> dict[str, int]:
        return {unit.name: g for g, unit in enumerate(self.units)}

    @cached_property
    def unit_bus(self) -> np.ndarray:
        return np.array([self.bus_index[unit.bus] for unit in self.units], dtype=int)

    @cached_property
    def highest_marginal_cost(self) -> float:
        return max(unit.curve[-1].price for unit in self.units)

    @cached_property
    def heat_price(self) -> np.ndarray:
        """(unit,) $/MMBtu at which each unit's costs include its fuel and emissions."""
        return np.array([unit.heat.price if unit.heat else 0.0 for unit in self.units])

    @cached_property
    def pollutants(self) -> tuple[str, ...]:
        return tuple(sorted({p for unit in self.units if unit.heat for p in unit.emission_rates}))

    @cached_property
    def emission_rates(self) -> np.ndarray:
        """(pollutant, unit) t/MMBtu."""
        rates = [[unit.emission_rates.get(p, 0.0) for unit in self.units] for p in self.pollutants]
        return np.array(rates).reshape(len(rates), len(self.units))

    def of_kind(self, kind: Kind) -> list[int]:
        return [g for g, unit in enumerate(self.units) if unit.kind == kind]

    def unit_array(self, attribute: str) -> np.ndarray:
        return np.array([getattr(unit, attribute) for unit in self.units])
