"""Generators and storage units, each with its series."""

from dataclasses import dataclass, field, replace
from math import inf, isnan

import numpy as np

from festivpy.formats.costs import start_categories, with_points
from festivpy.formats.pypsa.components import Component, varies
from festivpy.system.clock import HOUR, MINUTE
from festivpy.system.units import Unit


@dataclass
class UnitReader:
    step_s: int
    cost_segments: int
    fixes_output: bool  # before version 1, a static `p_set` was only for power flows
    columns: dict[str, np.ndarray] = field(default_factory=dict)
    fixed_load_mw: list[tuple[str, np.ndarray]] = field(default_factory=list)  # with its bus

    def generator(self, row: Component) -> list[Unit]:
        """Its range above 0 MW is a generator, and any below is a load that bids the same price."""
        sign = row.number("sign", 1.0) or 1.0
        size_mw = row.capacity("p_nom") * abs(sign)
        low_mw, high_mw = self._range_mw(row, size_mw, sign)
        price = row.values("marginal_cost", 0.0) / sign
        if not np.isfinite([low_mw, high_mw, price]).all() or (low_mw > high_mw + 1e-6).any():
            raise ValueError("p_nom and the cost must be finite, and p_min_pu at most p_max_pu")
        unit = Unit(row.name, row.text("bus"), "thermal", 0.0, fuel=row.text("carrier"))
        unit = replace(unit, unit_type=row.text("type"), marginal_cost=float(price.min()))
        units = []
        if high_mw.max() > 0 or low_mw.min() >= 0:
            units = self._supply(row, unit, low_mw.clip(0), high_mw.clip(0), size_mw, sign)
        if low_mw.min() < 0:
            name = f"{unit.name}_demand" if units else unit.name
            self.fixed_load_mw.append((unit.bus, (-high_mw).clip(0)))
            if (bid_mw := (-low_mw).clip(0) - (-high_mw).clip(0)).any():
                bid = replace(unit, name=name, kind="demand", marginal_cost=0.0)
                bid = replace(bid, bid_price=row.steady("marginal_cost", 0.0) / sign)
                units.append(self._limited(bid, bid_mw))
        for each in units if varies(price) else ():
            if each.kind != "demand":
                self.columns[f"offer:{each.name}"] = price - price.min()
        return units

    def storage(self, row: Component, name: str) -> list[Unit]:
        """festivpy takes all losses on charging, so energy is what the store can deliver."""
        size_mw, out = row.capacity("p_nom"), row.steady("efficiency_dispatch", 1.0)
        energy_mwh = out * row.number("max_hours", 1.0) * size_mw
        if not energy_mwh:
            row.note("storage_units that hold no energy", size_mw)
            return []
        initial_mwh = out * row.number("state_of_charge_initial", 0.0)
        if row.number("cyclic_state_of_charge", 0.0):
            solved_mwh = out * float(row.values("state_of_charge")[-1])
            initial_mwh = energy_mwh / 2 if isnan(solved_mwh) else max(solved_mwh, 0.0)
            initial_mwh = min(initial_mwh, energy_mwh)
            if isnan(solved_mwh):
                row.note("cyclic_state_of_charge, so these begin half full", size_mw)
        charge_mw = -size_mw * row.steady("p_min_pu", -1.0)
        efficiency = out * row.steady("efficiency_store", 1.0)
        price, inflow_mw = row.values("marginal_cost", 0.0), row.values("inflow", 0.0)
        if varies(price):
            self.columns[f"offer:{name}"] = price - price.min()
        if inflow_mw.any():
            self.columns[f"inflow:{name}"] = out * inflow_mw
        unit = Unit(
            name,
            row.text("bus"),
            "storage",
            0.0,
            fuel=row.text("carrier"),
            unit_type=row.text("type"),
            marginal_cost=float(price.min()),
            energy_mwh=energy_mwh,
            # A reservoir with no pump has either p_min_pu = 0 or efficiency_store = 0.
            charge_mw=charge_mw + 0.0 if efficiency else 0.0,
            efficiency=efficiency or 1.0,
            initial_mwh=initial_mwh,
        )
        return [self._limited(unit, size_mw * row.values("p_max_pu", 1.0))]

    def _range_mw(self, row: Component, size_mw: float, sign: float) -> list[np.ndarray]:
        ends = [size_mw * row.values(f"p_{end}_pu", pu) for end, pu in (("min", 0), ("max", 1))]
        if self.fixes_output or row.name in row.table.timed("p_set"):
            set_mw = abs(sign) * row.values("p_set")
            ends = [np.where(np.isnan(set_mw), mw, set_mw) for mw in ends]
        return ends if sign > 0 else [-mw for mw in reversed(ends)]

    def _limited(self, unit: Unit, available_mw: np.ndarray) -> Unit:
        if varies(available_mw) or unit.kind == "renewable":
            self.columns[unit.name] = available_mw
        return replace(unit, p_max_mw=float(available_mw.max()))

    def _supply(
        self,
        row: Component,
        unit: Unit,
        low_mw: np.ndarray,
        high_mw: np.ndarray,
        size_mw: float,
        sign: float,
    ) -> list[Unit]:
        committable = bool(row.number("committable", 0.0))
        curvature = row.steady("marginal_cost_quadratic", 0.0) / sign**2
        up, down = (row.steady(f"ramp_limit_{way}", inf) for way in ("up", "down"))
        is_plain = not curvature and min(up, down) >= 1
        if not committable and (varies(low_mw) or (varies(high_mw) and is_plain)):
            if not is_plain:
                row.note("ramps and quadratic costs where p_min_pu varies", size_mw)
            return self._renewables(unit, low_mw, high_mw, size_mw)
        if varies(low_mw):
            row.note("p_min_pu above its lowest value", float(np.ptp(low_mw)))
        per_min = size_mw * MINUTE / self.step_s
        unit = replace(
            self._limited(unit, high_mw),
            p_min_mw=float(low_mw.min()),
            must_run=not committable,
            ramp_up_mw_per_min=up * per_min if up < 1 else inf,
            ramp_down_mw_per_min=down * per_min if down < 1 else inf,
        )
        if curvature:
            mw = np.linspace(unit.p_min_mw, unit.p_max_mw, self.cost_segments + 1)
            per_hour = (unit.marginal_cost + curvature * mw) * mw
            unit = with_points(unit, list(zip(mw.tolist(), per_hour.tolist(), strict=True)))
        if not isnan(initial_mw := row.number("p_init")):
            unit = replace(unit, initial_mw=initial_mw * abs(sign))
        return [self._committable(row, unit, size_mw) if committable else unit]

    def _renewables(
        self, unit: Unit, low_mw: np.ndarray, high_mw: np.ndarray, size_mw: float
    ) -> list[Unit]:
        """A minimum output below the maximum becomes a must-take unit beside a curtailable one."""
        unit = replace(unit, kind="renewable")
        if low_mw.any() and not np.allclose(low_mw, high_mw):
            least = replace(unit, name=f"{unit.name}_must_take", must_take=True)
            return [self._limited(unit, (high_mw - low_mw).clip(0)), self._limited(least, low_mw)]
        unit = self._limited(replace(unit, must_take=bool(low_mw.any())), high_mw)
        return [replace(unit, p_max_mw=max(size_mw, unit.p_max_mw))]

    def _committable(self, row: Component, unit: Unit, size_mw: float) -> Unit:
        def edge_limit_mw(attribute: str, ramp: float) -> float | None:
            share = row.number(attribute, 1.0)
            return None if share >= 1 and ramp == inf else max(share * size_mw, unit.p_min_mw)

        steps_down = row.number("min_down_time", 0.0)
        before = row.number("up_time_before", 1.0)
        before = before or -(row.number("down_time_before", 0.0) or max(steps_down, 1.0))
        return replace(
            unit,
            no_load_cost=unit.no_load_cost + row.steady("stand_by_cost", 0.0),
            start_costs=start_categories([(0, row.steady("start_up_cost", 0.0))]),
            stop_cost=row.steady("shut_down_cost", 0.0),
            min_up_s=round(row.number("min_up_time", 0.0) * self.step_s),
            min_down_s=round(steps_down * self.step_s),
            start_limit_mw=edge_limit_mw("ramp_limit_start_up", unit.ramp_up_mw_per_min),
            stop_limit_mw=edge_limit_mw("ramp_limit_shut_down", unit.ramp_down_mw_per_min),
            initial_hours=before * self.step_s / HOUR,
            initial_mw=0.0 if before < 0 else unit.initial_mw,
        )
