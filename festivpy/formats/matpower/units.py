"""Rows of `gen` as units. Column positions are those of MATPOWER's manual."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from math import inf, isclose

import numpy as np

from festivpy.errors import InputError
from festivpy.formats.costs import fit_segments, start_categories, with_points
from festivpy.formats.draft import Draft, Located
from festivpy.formats.matpower.curves import SHUTDOWN, STARTUP, cost_points, slopes
from festivpy.formats.matpower.fields import Fields, cell
from festivpy.formats.unused import Unused
from festivpy.system.units import Unit
from festivpy.tables import normal

_GEN_BUS, _PG, _QMAX, _QMIN, _STATUS, _PMAX, _PMIN, _APF = 0, 1, 3, 4, 7, 8, 9, 20
_RAMPS = {"RAMP_AGC": (16, 1), "RAMP_10": (17, 10), "RAMP_30": (18, 30)}  # column, minutes
_RENEWABLE = ("wind", "solar", "hydro")


@dataclass
class UnitReader:
    draft: Draft
    unused: Unused
    cost_segments: int
    fixed_load_mw: dict[str, float] = field(default_factory=dict)  # by bus

    def read(self, fields: Fields, isolated: Collection[str]) -> None:
        rows, costs = fields.matrix("gen", 10, required=True), fields.matrix("gencost", 4)
        if len(costs) < len(rows):
            raise InputError(
                f"{fields.path}: mpc.gencost needs a row for each of {len(rows)} units"
            )
        if len(costs) > len(rows):
            self.unused.detail(f"mpc.gencost after row {len(rows)}")
        fuels, types = fields.names("genfuel", len(rows)), fields.names("gentype", len(rows))
        at_bus: Counter[str] = Counter()
        for (where, row), (cost_where, cost), fuel, unit_type in zip(
            rows, costs, fuels, types, strict=False
        ):
            bus = f"{row[_GEN_BUS]:.0f}"
            at_bus[bus] += 1
            name = f"{fuel or 'gen'}_{bus}_{at_bus[bus]}"
            if bus in isolated:
                self.unused.part("units at isolated buses", name, float(row[_PMAX]))
                continue
            unit = Unit(name, bus, "thermal", float(row[_PMAX]), fuel=fuel, unit_type=unit_type)
            try:
                units = self._units(unit, row, cost)
            except ValueError as error:
                self.draft.problems.add(f"{cost_where}, unit {name!r}: {error}")
                continue
            self.draft.units += [Located(unit, where) for unit in units]
            if row[_STATUS] <= 0:
                self.draft.out_of_service.update(unit.name for unit in units)
        for label, column in {"PG": _PG, "QMAX": _QMAX, "QMIN": _QMIN, "APF": _APF}.items():
            if any(cell(row, column) for _, row in rows):
                self.unused.detail(label)

    def _units(self, unit: Unit, row: np.ndarray, cost: np.ndarray) -> list[Unit]:
        """The range below 0 MW is a load that bids along the same cost curve."""
        if not row[_PMIN] < 0 or row[_PMIN] > row[_PMAX]:
            return [self._generator(unit, row, cost)]
        if row[_PMAX] <= 0:
            return self._bids(unit, row, cost)
        bids = self._bids(replace(unit, name=f"{unit.name}_demand"), row, cost)
        return [self._generator(unit, row, cost), *bids]

    def _generator(self, unit: Unit, row: np.ndarray, cost: np.ndarray) -> Unit:
        if normal(unit.fuel) in _RENEWABLE:  # their Pmin is only the snapshot's output
            unit = with_points(unit, cost_points(cost, 0.0, unit.p_max_mw, 1))
            if unit.no_load_cost or len(unit.segments) > 1 or cost[STARTUP] or cost[SHUTDOWN]:
                self.unused.part("costs but the first price of renewables", unit.name)
            if row[_PMIN] > 0:
                self.unused.detail("PMIN of renewables", float(row[_PMIN]))
            return replace(unit, kind="renewable", no_load_cost=0.0, segments=())
        unit = replace(unit, p_min_mw=max(float(row[_PMIN]), 0.0))
        points = cost_points(cost, unit.p_min_mw, unit.p_max_mw, self.cost_segments)
        ramp = self._ramp_mw_per_min(row)
        return replace(
            with_points(unit, points),
            start_costs=start_categories([(0, float(cost[STARTUP]))]),
            stop_cost=float(cost[SHUTDOWN]),
            ramp_up_mw_per_min=ramp,
            ramp_down_mw_per_min=ramp,
        )

    def _ramp_mw_per_min(self, row: np.ndarray) -> float:
        rates = {name: cell(row, c) / minutes for name, (c, minutes) in _RAMPS.items()}
        ramp = next(filter(None, rates.values()), inf)
        for name, rate in rates.items():
            if rate and not isclose(rate, ramp):
                self.unused.other(f"{name} where a shorter ramp is given")
        return ramp

    def _bids(self, unit: Unit, row: np.ndarray, cost: np.ndarray) -> list[Unit]:
        """One demand unit for each step, the highest bid first."""
        low_mw, high_mw = float(row[_PMIN]), min(float(row[_PMAX]), 0.0)
        curve = slopes(cost_points(cost, low_mw, high_mw, self.cost_segments))
        if high_mw < 0 and row[_STATUS] > 0:
            self.fixed_load_mw[unit.bus] = self.fixed_load_mw.get(unit.bus, 0.0) - high_mw
        elif high_mw < 0:
            self.unused.part("the least take of loads out of service", unit.name, -high_mw)
        steps = fit_segments(curve, low_mw, high_mw)
        starts_mw = [low_mw, *(step.up_to_mw for step in steps)]
        blocks = [(to_mw - mw, price) for mw, (to_mw, price) in zip(starts_mw, steps, strict=False)]
        return [
            replace(
                unit,
                name=f"{unit.name}_step_{k + 1}" if k else unit.name,
                kind="demand",
                p_max_mw=width_mw,
                bid_price=price,
            )
            for k, (width_mw, price) in enumerate(reversed(blocks))
        ]
