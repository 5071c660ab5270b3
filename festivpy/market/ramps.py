"""Ramp limits on output above minimum, and the reserve that shares them."""

from collections import defaultdict
from typing import Any

from pyomo.core import quicksum

from festivpy.market.joint_ramp import add_joint_ramp
from festivpy.market.model import StageModel
from festivpy.market.sharing import exclusive_groups
from festivpy.system.starts import start_room_mw, stop_room_mw


def add_ramps(m: StageModel) -> None:
    # Bounds on the previous output above minimum. They are equal once the initial state is known.
    m.given("previous_most_mw", m.thermal)
    m.given("previous_least_mw", m.thermal)
    m.given("derate_mw", m.over_steps(m.thermal if m.model_shape.derates else []))
    rising, falling, up, down = [], [], m.up_awards, m.falling_awards()
    for g, t in m.over_steps(m.thermal):
        unit, now = m.units[g], m.above_minimum[g, t]
        if (rise := unit.rise_mw(m.step_s)) < unit.span_mw:
            before = m.above_minimum[g, t - 1] if t else m.previous_most_mw[g]
            limit = _rise_limit(m, g, t, rise)
            rising += [now - before + use <= limit for use in _ramp_use(m, g, t, up, down)]
            rising += _since_start(m, g, t, rise) if g in m.options else []
        if (fall := unit.fall_mw(m.step_s)) < unit.span_mw:
            before = m.above_minimum[g, t - 1] if t else m.previous_least_mw[g]
            limit = _fall_limit(m, g, t, fall) + (m.derate_mw[g, t] if m.model_shape.derates else 0)
            falling += [before - now + use <= limit for use in _ramp_use(m, g, t, down, up)]
    m.add_rows("ramp_up", rising)
    m.add_rows("ramp_down", falling)
    if m.case.rules.joint_ramp:
        add_joint_ramp(m, up, down)


def _rise_limit(m: StageModel, g: int, t: int, rise_mw: float) -> Any:
    """Scaled by the binaries, which tightens the relaxation (Damcı-Kurt et al. 2016)."""
    if g not in m.options:
        return rise_mw
    limit = rise_mw * m.on[g, t]
    if (g, t) in m.start:
        limit -= (rise_mw - start_room_mw(m.units[g], m.step_s)) * m.start[g, t]
    return limit


def _since_start(m: StageModel, g: int, t: int, rise_mw: float) -> list[Any]:
    """A unit that started lately has had only so long to ramp (Pan and Guan 2016).

    Integer solutions satisfy this anyway. It tightens the relaxation, in which the fraction of a
    unit that has long been online could lend its ramp to the fraction that has just started.
    """
    unit = m.units[g]
    first_loss_mw = unit.span_mw - start_room_mw(unit, m.step_s)
    losses = {
        j: first_loss_mw - (t - j) * rise_mw
        for j, _, online_s in m.options[g]
        if j == t or (j < t and online_s > t * m.step_s - unit.min_up_s)
    }
    if not any(mw > 0 for j, mw in losses.items() if j < t):
        return []
    lost = quicksum(mw * m.start[g, j] for j, mw in losses.items() if mw > 0)
    uses = _ramp_use(m, g, t, m.up_awards, defaultdict(dict))
    return [m.above_minimum[g, t] + use <= unit.span_mw * m.on[g, t] - lost for use in uses]


def _fall_limit(m: StageModel, g: int, t: int, fall_mw: float) -> Any:
    if g not in m.options:
        return fall_mw
    stop_room = stop_room_mw(m.units[g], m.case.timeline.last.resolution_s)
    return fall_mw * m.on[g, t] + stop_room * m.stop[g, t]


def _ramp_use(m: StageModel, g: int, t: int, held: Any, opposite: Any) -> list[Any]:
    """The ramp that awards take, for each set of them that may be called at once."""
    now = {n: m.ramp_use[n][0] * x for n, x in held[g, t].items() if n in m.ramp_use}
    before = opposite[g, t - 1] if t else {}
    now |= {f"{n} before": m.ramp_use[n][0] * x for n, x in before.items() if _swings(m, n)}
    return [quicksum(now[name] for name in group) for group in exclusive_groups(m, now)]


def _swings(m: StageModel, name: str) -> bool:
    return name in m.ramp_use and m.ramp_use[name][1]
