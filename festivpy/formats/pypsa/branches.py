"""Lines, transformers and links, each with its series of limits.

The tables of standard types beside this file hold the values that PyPSA and pandapower publish.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from math import inf, sqrt
from pathlib import Path

import numpy as np
import pandas as pd

from festivpy.formats.links import link_lines
from festivpy.formats.pypsa.components import Component, Components, varies
from festivpy.system.grid import Line
from festivpy.system.units import Segment
from festivpy.tables import nearest

BASE_MVA = 100.0


@dataclass
class BranchReader:
    buses: Mapping[str, Component]
    own_types: Mapping[str, Components]  # the network's `line_types` and `transformer_types`
    columns: dict[str, np.ndarray] = field(default_factory=dict)
    two_way_and_lossy: list[str] = field(default_factory=list)

    def line(self, row: Component, name: str) -> list[Line]:
        r_ohm, x_ohm = row.number("r", 0.0), row.number("x", 0.0)
        km = row.number("length", 0.0) / (row.number("num_parallel", 1.0) or inf)
        if row.text("type"):
            if not km:
                row.note("lines with a type and no length or no circuit", row.number("s_nom", 0.0))
                return []
            per_km = self._type(row, "line_types")
            r_ohm, x_ohm = per_km["r_per_length"] * km, per_km["x_per_length"] * km
        bus = self.buses.get(row.text("bus0"))
        base_ohm = (bus.number("v_nom", 1.0) if bus else 1.0) ** 2 / BASE_MVA
        if (row.text("carrier") or (bus and bus.text("carrier"))) == "DC":
            x_ohm = r_ohm  # in a DC grid, flow divides by resistance
        return [self._passive(row, name, r_ohm / base_ohm, x_ohm / base_ohm, row.capacity("s_nom"))]

    def transformer(self, row: Component, name: str) -> list[Line]:
        r, x, tap = row.number("r", 0.0), row.number("x", 0.0), row.number("tap_ratio", 1.0)
        size_mw, shift_deg = row.capacity("s_nom"), row.steady("phase_shift", 0.0)
        base_mw = row.number("s_nom", 0.0) or size_mw
        if row.text("type"):
            kind, circuits = self._type(row, "transformer_types"), row.number("num_parallel", 1.0)
            r = kind["vscr"] / 100 / circuits
            x = sqrt(kind["vsc"] ** 2 - kind["vscr"] ** 2) / 100 / circuits
            tap = (
                1 + (row.number("tap_position", 0.0) - kind["tap_neutral"]) * kind["tap_step"] / 100
            )
            size_mw = base_mw = kind["s_nom"]
            shift_deg = kind["phase_shift"]
        if not base_mw:
            raise ValueError("s_nom is 0, and its impedance is per unit of s_nom")
        scale = tap * BASE_MVA / base_mw
        line = self._passive(row, name, r * scale, x * scale, size_mw)
        return [replace(line, phase_shift_deg=shift_deg)]

    def link(self, row: Component, name: str) -> list[Line]:
        size_mw, loss_share = row.capacity("p_nom"), 1 - row.steady("efficiency", 1.0)
        low_pu, high_pu = row.values("p_min_pu", 0.0), row.values("p_max_pu", 1.0)
        symmetric = (low_pu == -high_pu).all() and not loss_share
        if varies(high_pu) and (symmetric or not low_pu.any()):
            self.columns[f"limit:{name}"] = size_mw * high_pu
            low, high = float(low_pu.min()), float(high_pu.max())
        else:
            low, high = row.steady("p_min_pu", 0.0), row.steady("p_max_pu", 1.0)
        if low > high or loss_share >= 1:
            raise ValueError("p_min_pu must be at most p_max_pu, and the efficiency above 0")
        if low < 0 and loss_share:
            self.two_way_and_lossy.append(name)
        link = Line(name, row.text("bus0"), row.text("bus1"), dc=True, loss_share=loss_share)
        cost = [Segment(inf, row.steady("marginal_cost", 0.0))]
        return link_lines(link, low and low * size_mw, high and high * size_mw, cost)

    def _passive(self, row: Component, name: str, r: float, x: float, size_mw: float) -> Line:
        limit_mw = size_mw * row.values("s_max_pu", 1.0)
        if varies(limit_mw):
            self.columns[f"limit:{name}"] = limit_mw
        ends = row.text("bus0"), row.text("bus1")
        return Line(name, *ends, reactance=x, limit_mw=float(limit_mw.max()), resistance=r)

    def _type(self, row: Component, table: str) -> dict[str, float]:
        name, standard = row.text("type"), _standard_types(table)
        for own in self.own_types[table]:
            if own.name == name:
                return {key: own.number(key, 0.0) for key in next(iter(standard.values()))}
        if name not in standard:
            raise ValueError(f"type {name!r} is not among the {table}{nearest(name, standard)}")
        return standard[name]


@cache
def _standard_types(table: str) -> dict[str, dict[str, float]]:
    frame = pd.read_csv(Path(__file__).with_name(f"{table}.csv"), index_col=0).astype(float)
    return {str(name): {str(k): v for k, v in row.items()} for name, row in frame.iterrows()}
