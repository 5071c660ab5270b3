"""Headroom and footroom of thermal units, with start and stop limits.

The limits of committable units are those of Gentile, Morales-España and Ramos (2017), extended back
along the ramp that leads to a stop.
"""

from typing import Any

from pyomo.core import quicksum

from festivpy.market.model import StageModel
from festivpy.market.sharing import claims
from festivpy.system.starts import start_room_mw, stop_room_mw


def add_thermal_limits(m: StageModel) -> None:
    # The ceiling is an input for units that this stage cannot commit, and for all under a derate.
    capped = m.thermal if m.model_shape.derates else [g for g in m.thermal if g not in m.options]
    m.given("ceiling_mw", m.over_steps(capped))
    m.given("arrival_loss_mw", m.over_steps(m.committable))
    # A later stage must follow a stop, so reserve on the way down to it could not be delivered.
    reach = 1 if m.stage.name == m.case.timeline.last.name else len(m.steps)
    headroom, footroom = [], []
    for g, t in m.over_steps(m.thermal):
        ceilings = _committable_ceilings(m, g, t, reach) if g in m.options else []
        if (g, t) in m.ceiling_mw:
            ceilings.append(m.ceiling_mw[g, t])
        above = m.above_minimum[g, t]
        headroom += [above + up <= top for up in claims(m, m.up_awards[g, t]) for top in ceilings]
        if m.down_awards[g, t]:
            footroom += [down <= above for down in claims(m, m.down_awards[g, t])]
    m.add_rows("headroom", headroom)
    m.add_rows("footroom", footroom)
    # Tightens the relaxation, in which a partly committed unit could hold a whole unit's award.
    m.add_rows(
        "online_capability",
        [
            award <= award.ub * m.on[g, t]
            for (_, g, t), award in m.online_reserve.items()
            if g in m.options and award.ub < m.units[g].span_mw
        ],
    )


def _committable_ceilings(m: StageModel, g: int, t: int, reach: int) -> list[Any]:
    """Limits on output above minimum, after a start or before a stop up to `reach` steps ahead."""
    unit, span = m.units[g], m.units[g].span_mw
    up_steps = max(-(-unit.min_up_s // m.step_s), 1)
    stop_room = stop_room_mw(unit, m.case.timeline.last.resolution_s)
    stops = []
    for ahead, s in enumerate(m.steps[t + 1 : t + 1 + reach]):
        loss = span - stop_room - (unit.fall_mw(ahead * m.step_s) if ahead else 0.0)
        if loss <= 0:
            break
        stops.append(loss * m.stop[g, s])
    online = span * m.on[g, t]
    at_start = online - m.arrival_loss_mw[g, t]
    if (g, t) in m.start:
        online_for_s = m.step_s - (unit.start_time_s if t == 0 else 0)
        at_start -= (span - start_room_mw(unit, online_for_s)) * m.start[g, t]
    # Terms can share a row only while the minimum up time keeps their events apart.
    ceilings = [at_start - quicksum(stops[: up_steps - 1])]
    if len(stops) >= up_steps:
        ceilings.append(online - quicksum(stops[:up_steps]))
        ceilings += [span - loss for loss in stops[up_steps:]]
    return ceilings
