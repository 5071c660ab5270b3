"""What units forgo by following their dispatch: the lost opportunity cost of the pricing rule."""

import numpy as np

from festivpy.analysis.measures import production_cost_per_hour, unit_costs
from festivpy.analysis.settlement.lines import unit_reserve_price
from festivpy.analysis.settlement.self_schedule import Choices, best_profit, profit
from festivpy.cube.store import Day
from festivpy.system.units import Phase


def forgone_profit(day: Day) -> np.ndarray:
    """(unit,) $ that each could have added by scheduling itself at the last stage's prices."""
    system, last = day.system, day.store.last
    power_mw, phase = day.binding(last, "power"), day.binding(last, "phase")
    price = day.binding(last, "lmp")[:, system.unit_bus]
    online, costs = phase == Phase.ONLINE, unit_costs(day, last)

    def earned(output_mw: np.ndarray) -> np.ndarray:
        running = np.full(phase.shape, Phase.ONLINE)
        cost = production_cost_per_hour(system, output_mw, running, np.zeros(phase.shape), costs)
        return (price * output_mw - cost) * last.step_hours

    lowest_mw, highest_mw = _range_mw(day, online)
    best = earned(_wanted_mw(day, price).clip(lowest_mw, highest_mw))
    forgone = ((best - earned(power_mw)) * online).sum(axis=0)

    # A unit that changed its on/off status would lose the reserve awards of that interval.
    margin = unit_reserve_price(day, last) - system.offer
    on_reserve = (day.binding(last, "reserve") * margin).sum(axis=1) * last.step_hours
    choices, status = _choices(day, best + np.where(online, on_reserve, -on_reserve), online)
    free = system.thermal & ~system.must_run & (phase != Phase.OUTAGE).all(axis=0)
    choices = Choices(*(field[..., free] for field in choices))
    forgone[free] += np.maximum(best_profit(choices) - profit(choices, status[:, free]), 0)
    return np.where(system.thermal | system.renewable, np.maximum(forgone, 0), 0)


def _wanted_mw(day: Day, price: np.ndarray) -> np.ndarray:
    """The end of the last segment that costs less than the price."""
    system = day.system
    ends_mw = np.where(system.renewable[:, None], np.inf, system.segment_end)
    profitable = price[..., None] > unit_costs(day, day.store.last).segment
    return np.where(profitable, ends_mw, 0.0).max(axis=2)


def _range_mw(day: Day, online: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where a unit could have been, keeping its awards and its output before and after."""
    system, last = day.system, day.store.last
    power_mw, available_mw = day.binding(last, "power"), day.binding(last, "available")
    award_mw = day.binding(last, "reserve")
    below = ~system.up | system.holds_footroom
    lowest_mw = system.p_min * system.thermal + system.capacity_held_mw(award_mw, below)
    highest_mw = available_mw - system.capacity_held_mw(award_mw, system.up)

    sharing = system.ramp_use != "separate"
    rise_mw, fall_mw = (
        np.where(system.thermal, reach_mw(last.resolution_s), np.inf)
        for reach_mw in (system.rise_mw, system.fall_mw)
    )
    ramps = np.minimum(rise_mw, fall_mw) < system.p_max - system.p_min
    before_mw, after_mw = np.fmax(day.before("power"), system.p_min), np.roll(power_mw, -1, axis=0)
    lowest_mw = np.maximum.reduce([lowest_mw, before_mw - fall_mw, after_mw - rise_mw])
    after_mw = np.maximum(after_mw, system.p_min)
    highest_mw = np.minimum.reduce([highest_mw, before_mw + rise_mw, after_mw + fall_mw])

    # Output stays as it was where limits apply that the cube does not show.
    starts = (day.before("phase") != Phase.ONLINE) & (
        (system.start_time > 0) | ~np.isnan(system.start_limit)
    )
    stops = np.roll(~online, -1, axis=0)
    stops[-1] = False
    stops &= np.isfinite(fall_mw) | (system.stop_time > 0) | ~np.isnan(system.stop_limit)
    held = system.must_take | (system.thermal & (starts | stops))
    held |= ramps & (award_mw[:, sharing] > 0).any(axis=1)
    held[-1] |= ramps
    return (
        np.where(online, np.where(held, power_mw, np.minimum(lowest_mw, power_mw)), system.p_min),
        np.where(online, np.where(held, power_mw, np.maximum(highest_mw, power_mw)), available_mw),
    )


def _choices(day: Day, gain: np.ndarray, online: np.ndarray) -> tuple[Choices, np.ndarray]:
    """The self-scheduling problem and the actual schedule. A start under way counts as online."""
    system, first, step_s = day.system, day.initial, day.store.last.resolution_s
    was_on = (first["phase"] == Phase.STARTING) | (first["phase"] == Phase.ONLINE)
    rested_s = first["off_s"] + system.min_down + system.start_time
    ready_s = np.where(was_on, first["online_s"] + system.min_up, rested_s)
    first_change = -((day.start_s - ready_s) // step_s)
    time = np.arange(len(gain))[:, None]
    arriving = was_on & (time < first_change) & ~online

    # A start's category follows the actual time off. Where the unit was running, it is cold.
    begin_s = day.start_s + time * step_s
    stopped_s = np.where(online, begin_s + step_s + system.stop_time, first["off_s"])
    stopped_s = np.where(was_on & ~online, day.start_s + system.stop_time, stopped_s)
    off_s = np.maximum.accumulate(np.vstack([np.minimum(first["off_s"], day.start_s), stopped_s]))
    off_for_s = np.where(
        day.before("phase") == Phase.ONLINE, np.inf, begin_s - system.start_time - off_s[:-1]
    )
    category = (off_for_s[..., None] >= system.start_after[:, 1:]).sum(axis=2)
    by_category = np.nan_to_num(unit_costs(day, day.store.last).start)
    start_cost = (by_category * (category[..., None] == np.arange(by_category.shape[-1]))).sum(2)

    down_s = system.stop_time + system.min_down + system.start_time
    min_up, min_down = (np.maximum(-(-s // step_s), 1) for s in (system.min_up, down_s))
    choices = Choices(
        gain * ~arriving, start_cost, system.stop_cost, min_up, min_down, was_on, first_change
    )
    return choices, online | arriving
