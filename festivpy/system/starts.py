"""How a unit's starts and stops fall on one stage's grid."""

from math import inf
from typing import NamedTuple

from festivpy.system.units import Unit


class StartOption(NamedTuple):
    """A start that a run may choose, in seconds from its first interval."""

    step: int  # the first online interval, which may lie past the horizon
    begin_s: int
    online_s: int


def start_options(unit: Unit, step_s: int, steps: int) -> list[StartOption]:
    """Every start that begins within the horizon."""
    time_s = unit.start_time_s
    options = [StartOption(0, 0, time_s)] if 0 < time_s < step_s else []
    first = -(-time_s // step_s)
    options += [
        StartOption(t, t * step_s - time_s, t * step_s) for t in range(first, steps + first)
    ]
    return [option for option in options if option.begin_s < steps * step_s]


def start_room_mw(unit: Unit, online_for_s: int) -> float:
    """The most output above minimum at the end of the first online interval."""
    limit_mw = inf if unit.start_limit_mw is None else max(unit.start_limit_mw - unit.p_min_mw, 0.0)
    return min(limit_mw, unit.rise_mw(online_for_s))


def stop_room_mw(unit: Unit, finest_step_s: int) -> float:
    """The most output above minimum in the last online interval: the same in every stage."""
    if unit.stop_limit_mw is not None:
        return min(max(unit.stop_limit_mw - unit.p_min_mw, 0.0), unit.fall_mw(finest_step_s))
    return unit.span_mw if unit.ramp_down_mw_per_min == inf and not unit.stop_time_s else 0.0
