"""Rows of `branch` and `dcline` as lines. Column positions are those of MATPOWER's manual."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from math import inf, radians

import numpy as np

from festivpy.errors import InputError
from festivpy.formats.draft import Draft, Located
from festivpy.formats.links import REVERSE_LOSS, link_lines
from festivpy.formats.matpower.curves import cost_points, slopes
from festivpy.formats.matpower.fields import Fields, cell
from festivpy.formats.unused import Unused
from festivpy.system.grid import Line
from festivpy.system.units import Segment
from festivpy.tables.problems import some, warn

_F_BUS, _T_BUS, _R, _X, _B, _RATE_A, _RATE_B, _RATE_C, _TAP, _SHIFT, _STATUS = range(11)
_ANGMIN, _ANGMAX = 11, 12
_DC_STATUS, _DC_PMIN, _DC_PMAX, _LOSS0, _LOSS1 = 2, 9, 10, 15, 16
_NO_ANGLE_LIMIT_DEG = 180
_ANY_FLOW_MW = 1e6  # stands for an infinite limit where a cost is evaluated


@dataclass
class LineReader:
    draft: Draft
    unused: Unused
    isolated: Collection[str]
    fixed_load_mw: dict[str, float] = field(default_factory=dict)  # by bus
    _circuits: Counter[str] = field(default_factory=Counter)

    def read_branches(self, fields: Fields) -> None:
        rows = fields.matrix("branch", 11, required=True)
        for where, row in rows:
            if line := self._in_service(row, "", row[_STATUS], row[_RATE_A]):
                self.draft.lines.append(Located(self._branch(line, row), where))
        for label, column in {"BR_B": _B, "RATE_B": _RATE_B}.items():
            if any(row[column] for _, row in rows):
                self.unused.detail(label)

    def read_links(self, fields: Fields, cost_segments: int) -> None:
        rows, costs = fields.matrix("dcline", 11), fields.matrix("dclinecost", 4)
        if costs and len(costs) != len(rows):
            raise InputError(f"{fields.path}: mpc.dclinecost needs a row for each DC line")
        two_way = []
        for k, (where, row) in enumerate(rows):
            low_mw, high_mw = float(row[_DC_PMIN]), float(row[_DC_PMAX])
            if not (link := self._in_service(row, "dc-", row[_DC_STATUS], high_mw)):
                continue
            link = replace(link, dc=True, loss_share=cell(row, _LOSS1))
            try:
                if low_mw > high_mw or not 0 <= link.loss_share < 1:
                    raise ValueError("PMIN must not pass PMAX, and LOSS1 must be a share below 1")
                cost = [Segment(inf, 0.0)]
                if costs:
                    cost = self._link_cost(link, costs[k][1], low_mw, high_mw, cost_segments)
            except ValueError as error:
                self.draft.problems.add(f"{where}, line {link.name!r}: {error}")
                continue
            lines = link_lines(link, low_mw, high_mw, cost)
            self.draft.lines += [Located(line, where) for line in lines]
            fixed_mw = self.fixed_load_mw.get(link.to_bus, 0.0) + cell(row, _LOSS0)
            self.fixed_load_mw[link.to_bus] = fixed_mw
            if low_mw < 0 and link.loss_share:
                two_way.append(link.name)
        if two_way:
            warn(f"{fields.path}, {some(two_way, 3)}: {REVERSE_LOSS.format(tool='MATPOWER')}")

    def _in_service(self, row: np.ndarray, prefix: str, status: float, mw: float) -> Line | None:
        """None for an open line. It is still numbered, so that names do not depend on status."""
        ends = f"{row[_F_BUS]:.0f}", f"{row[_T_BUS]:.0f}"
        name = prefix + "-".join(ends)
        self._circuits[name] += 1
        if self._circuits[name] > 1:
            name = f"{name}_{self._circuits[name]}"
        if status <= 0 or any(end in self.isolated for end in ends):
            self.unused.part("lines out of service", name, float(mw))
            return None
        return Line(name, *ends)

    def _branch(self, line: Line, row: np.ndarray) -> Line:
        line = replace(
            line,
            reactance=float(row[_X] * (row[_TAP] or 1.0)),
            resistance=float(row[_R]),
            phase_shift_deg=float(row[_SHIFT]),
            limit_mw=float(row[_RATE_A]) or inf,
        )
        emergency_mw = max(float(row[_RATE_C]), line.limit_mw)
        limit_mw = self._within_angles_mw(line, cell(row, _ANGMIN), cell(row, _ANGMAX))
        has_emergency = limit_mw < emergency_mw < inf
        return replace(
            line, limit_mw=limit_mw, emergency_mw=emergency_mw if has_emergency else None
        )

    def _within_angles_mw(self, line: Line, low_deg: float, high_deg: float) -> float:
        """The flow limit, tightened by the angle limits. If its directions differ, the looser."""
        limits_mw = []
        for sign, angle_deg in ((-1, low_deg), (1, high_deg)):
            limit_mw = inf
            if line.reactance and 0 < abs(angle_deg) < _NO_ANGLE_LIMIT_DEG:
                room = sign * radians(angle_deg - line.phase_shift_deg)
                limit_mw = self.draft.base_mva * room / abs(line.reactance)
            limits_mw.append(min(limit_mw, line.limit_mw))
        if limits_mw[0] != limits_mw[1]:
            self.unused.part("the tighter of two angle limits", line.name, min(limits_mw))
        return max(limits_mw)

    def _link_cost(
        self, link: Line, cost: np.ndarray, low_mw: float, high_mw: float, chords: int
    ) -> list[Segment]:
        points = cost_points(cost, max(low_mw, -_ANY_FLOW_MW), min(high_mw, _ANY_FLOW_MW), chords)
        steps = slopes(points)
        if (np.diff([step.price for step in steps]) < -1e-9).any():
            raise ValueError("its curve in mpc.dclinecost falls")
        at_zero = np.interp(0, *np.array(cost_points(cost, 0.0, 0.0, 1)).T)
        if abs(at_zero) > 1e-6:
            self.unused.part("the cost at no flow", link.name)
        return steps
