"""One ramp for all of a unit's online awards in one direction."""

from pyomo.core import quicksum

from festivpy.market.model import Awards, StageModel
from festivpy.market.sharing import exclusive_groups


def add_joint_ramp(m: StageModel, rising: Awards, falling: Awards) -> None:
    """For each response time, the awards that are due by then fit in the ramp of that time."""
    due_s, rows = m.response_s, []
    for g, t in m.over_steps(range(len(m.units))):
        unit = m.units[g]
        if unit.kind == "storage":
            continue
        for awards, reach in ((rising[g, t], unit.rise_mw), (falling[g, t], unit.fall_mw)):
            for within_s in sorted({due_s[name] for name in awards}):
                if (reach_mw := reach(within_s)) >= unit.span_mw:
                    break  # the unit's range is the tighter limit
                limit = reach_mw * m.on[g, t] if g in m.options else reach_mw
                due = {name: mw for name, mw in awards.items() if due_s[name] <= within_s}
                rows += [
                    quicksum(due[name] for name in group) <= limit
                    for group in exclusive_groups(m, due)
                    if len(group) > 1 and any(due_s[name] == within_s for name in group)
                ]
    m.add_rows("joint_ramp", rows)
