"""Output limits, outages and stored energy."""

import numpy as np

from festivpy.analysis.measures import is_running
from festivpy.audit.view import StageDay
from festivpy.system.units import Phase


def check_limits(v: StageDay) -> None:
    system, power = v.system, v.power
    idle = (v.phase == Phase.OFF) | (v.phase == Phase.OUTAGE)
    v.flag("output while off (MW)", abs(power), idle)
    v.flag("output below minimum (MW)", lowest_mw(v) - power, v.online)
    v.flag("output above what is available (MW)", power - highest_mw(v), v.online)
    v.flag("must-take output curtailed (MW)", v["available"] - power, v.online & system.must_take)
    out = v.phase == Phase.OUTAGE
    v.flag("renewable or storage not online", ~v.online & ~out, ~system.thermal)
    # After an outage it takes a must-run unit some time to return.
    recovering = np.zeros(v.phase.shape, dtype=bool)
    for g, start_s, end_s, planned in _outages(v):
        # It stops for a planned one on the grid of the stage that commits it.
        gone_s = start_s - system.stop_time[g] - planned * v.store.first.resolution_s
        back_s = end_s + system.min_down[g] + system.start_time[g] + v.store.first.every_s
        recovering[..., g] |= ((v.end_s > gone_s) & (v.start_s < back_s))[..., 0]
    rested_s = np.maximum(v.spells.off_s + system.min_down, v.store.attrs["start_s"])
    held_off = rested_s + system.start_time + np.maximum(v.spells.grid_s, v.step_s) >= v.end_s
    must_run = system.must_run & system.thermal & ~recovering & ~held_off
    v.flag("must-run unit is off", v.phase == Phase.OFF, must_run)


def check_outages(v: StageDay) -> None:
    # The last stage sees a trip first. The others learn of it from the state that it leaves.
    delay_s = 0 if v.stage is v.store.last else v.store.last.every_s
    known, allowed = np.zeros((2, *v.phase.shape), dtype=bool)
    for g, start_s, end_s, planned in _outages(v):
        overlaps = (v.end_s > start_s) & (v.start_s < end_s)
        # A unit that is back, and starting, by the interval's end shows that phase.
        back = (v.end_s > end_s)[..., 0] & is_running(v.phase[..., g]) & v.system.thermal[g]
        # A unit that has no time to stop for planned work trips like any other.
        foreseen = planned and not _trips(v, g, start_s)
        known[..., g] |= (overlaps & (foreseen | (start_s <= v.run_s - delay_s)))[..., 0] & ~back
        if not foreseen:  # however short, a trip takes the whole of the interval that meets it
            step_s = v.store.last.resolution_s
            overlaps |= (v.end_s > start_s) & (v.start_s < start_s + step_s)
        allowed[..., g] |= (overlaps & (planned | (start_s <= v.run_s)))[..., 0]
    out = v.phase == Phase.OUTAGE
    v.flag("in service during an outage", ~out, known)
    v.flag("on an outage that the run cannot know of", out, ~allowed)


def _trips(v: StageDay, g: int, start_s: int) -> bool:
    step_s = v.store.last.resolution_s
    return any(
        event.kind == "trip" and event.unit == g and 0 <= event.time_s - start_s < step_s
        for event in v.day.events
    )


def check_storage(v: StageDay) -> None:
    system, charge_mw, energy_mwh = v.system, v["charge"], v["energy"]
    v.flag("charging, but not storage (MW)", abs(charge_mw), ~system.storage)
    if not system.storage.any():
        return
    storage, discharge_mw = system.storage, v.power + charge_mw
    v.flag("negative charge or discharge (MW)", -np.minimum(charge_mw, discharge_mw), storage)
    v.flag("charging too fast (MW)", charge_mw - system.charge_max, storage)
    as_output_mw = charge_mw * system.p_max / np.where(system.charge_max > 0, system.charge_max, 1)
    v.flag("charge and discharge overlap (MW)", discharge_mw + as_output_mw - system.p_max, storage)
    if "storage_one_way" in system:
        binding = v.start_s < v.run_s + v.stage.every_s
        both_mw = np.minimum(charge_mw, discharge_mw)
        v.flag("charges and discharges at once (MW)", both_mw, storage & binding)
    outside_mwh = np.maximum(-energy_mwh, energy_mwh - system.energy_max)
    v.flag("energy outside capacity (MWh)", outside_mwh, storage)
    gain_mwh = (system.efficiency * charge_mw - discharge_mw) * v.stage.step_hours
    if v.store.has(v.stage, "inflow"):
        inflow_mw, spill_mw = v["inflow"], v["spill"]
        v.flag("spill outside 0 to inflow (MW)", np.maximum(-spill_mw, spill_mw - inflow_mw))
        gain_mwh += (inflow_mw - spill_mw) * v.stage.step_hours
    error_mwh = abs(energy_mwh - v.previous("energy") - gain_mwh)
    v.flag("energy does not follow output (MWh)", error_mwh, storage & v.tied)


def lowest_mw(v: StageDay) -> np.ndarray:
    system = v.system
    lowest = np.select([system.thermal, system.storage], [system.p_min, -system.charge_max], 0)
    if not system.demand.any():
        return lowest
    return np.where(system.demand, -np.minimum(v["available"], system.p_max), lowest)


def highest_mw(v: StageDay) -> np.ndarray:
    """A renewable's series is its limit, even above its rating."""
    system = v.system
    rating_mw = np.select([system.renewable, system.demand], [np.inf, 0.0], system.p_max)
    return np.minimum(v["available"], rating_mw)


def _outages(v: StageDay) -> list[tuple[int, int, int, bool]]:
    """Those that can still matter to this day's runs."""
    system = v.system
    return_s = (system.min_down + system.start_time)[system.outage_unit] + v.store.first.every_s
    leave_s = system.stop_time[system.outage_unit] + v.store.first.resolution_s
    near = (system.outage_end + return_s > v.day.start_s) & (
        system.outage_start - leave_s < v.end_s.max()
    )
    columns = system.outage_unit, system.outage_start, system.outage_end, system.outage_planned
    return list(zip(*(column[near].tolist() for column in columns), strict=True))
