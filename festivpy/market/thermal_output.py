"""Thermal output and its cost: minimum, trajectories, and the segments above minimum.

Trajectories follow Arroyo and Conejo (2004), written on output above minimum as in
Morales-España, Latorre and Ramos (2013).
"""

from collections import defaultdict
from typing import Any

from pyomo.core import quicksum

from festivpy.market.model import StageModel


def add_thermal_output(m: StageModel) -> None:
    widths = {g: _segment_widths_mw(m, g) for g in m.thermal}
    keys = [(g, s, t) for g in m.thermal for s in widths[g] for t in m.steps]
    shape = (len(m.units), max((s + 1 for _, s, _ in keys), default=0), len(m.steps))
    m.decision("segment", keys, shape, bounds=lambda _, g, s, t: (0, widths[g][s]))
    rows = []
    for g in m.thermal:
        unit = m.units[g]
        curve = unit.curve
        below = up_to_minimum(m, g) if g in m.options else {}
        for t in m.steps:
            segments = {s: m.segment[g, s, t] for s in widths[g]}
            m.above_minimum[g, t] = quicksum(segments.values())
            shares = below.get(t, [])
            m.power[g, t] = quicksum(
                [m.committed_mw[g, t], *segments.values()]
                + [share * unit.p_min_mw * flag for share, flag in shares]
            )
            hourly = [(curve[s].price, mw) for s, mw in segments.items()]
            hourly += [
                (unit.no_load_cost + unit.marginal_cost * share * unit.p_min_mw, flag)
                for share, flag in shares
            ]
            m.add_cost(quicksum(m.step_hours * rate * x for rate, x in hourly), t, "production")
            if g in m.options and len(segments) > 1:
                rows += [mw <= widths[g][s] * m.on[g, t] for s, mw in segments.items()]
    m.add_rows("segment_width", rows)


def _segment_widths_mw(m: StageModel, g: int) -> dict[int, float]:
    unit = m.units[g]
    points = [unit.p_min_mw, *(segment.up_to_mw for segment in unit.curve)]
    return {s: max(points[s + 1] - points[s], 0.0) for s in range(len(unit.curve))}


def up_to_minimum(m: StageModel, g: int) -> dict[int, list[tuple[float, Any]]]:
    """By step, each binary that has the unit running, with the share of minimum that it gives."""
    unit, shares = m.units[g], defaultdict(list)
    for t in m.steps:
        shares[t].append((1.0, m.on[g, t]))
    if unit.start_time_s >= m.step_s:
        for j, begin_s, _ in m.options[g]:
            for t in range(begin_s // m.step_s, min(j, len(m.steps))):
                share = ((t + 1) * m.step_s - begin_s) / unit.start_time_s
                shares[t].append((share, m.start[g, j]))
    if unit.stop_time_s > m.step_s:
        for s in m.steps:
            for t in m.steps[s : s + unit.stop_time_s // m.step_s]:
                shares[t].append((1 - (t + 1 - s) * m.step_s / unit.stop_time_s, m.stop[g, s]))
    return shares
