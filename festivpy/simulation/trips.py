"""Outages that no run foresees."""

from dataclasses import replace

from festivpy.cube.record import Event
from festivpy.simulation.state import State
from festivpy.system.case import Case
from festivpy.system.clock import round_up
from festivpy.system.units import Outage, Phase, Unit


def meet_trips(case: Case, state: State, now_s: int) -> list[Event]:
    """Trip the units whose outage began since the last dispatch."""
    step_s, events = case.timeline.last.resolution_s, []
    for outage in case.outages:
        if not now_s - step_s < outage.start_s <= now_s:
            continue
        g = outage.unit
        # A planned outage trips only a unit that had no time to stop for it.
        before = state.record.begun(g, min(now_s, outage.end_s))
        if outage.planned and all(spell.off_s <= now_s for spell in before):
            continue
        if any(known.unit == g and known.end_s >= outage.end_s for known in state.record.trips):
            continue
        lost_mw = _trip(state, outage, case.system.units[g], now_s, step_s)
        events.append(Event(now_s, "trip", g, lost_mw))
    return events


def _trip(state: State, outage: Outage, unit: Unit, now_s: int, step_s: int) -> float:
    """Take the unit out now, and return the MW lost. It rejoins its plan once repaired."""
    g, record = outage.unit, state.record
    outage = replace(outage, end_s=max(outage.end_s, now_s + step_s))
    record.trips.append(outage)
    *spells, current = record.begun(g, now_s)
    planned = [spell for spell in record.spells[g] if spell.stop_s > now_s]
    if current.off_s > now_s or current.stop_s == now_s:
        current = current._replace(stop_s=min(current.stop_s, now_s), off_s=now_s, tripped=True)
    spells.append(current)
    for spell in planned:
        begin_s = max(outage.end_s, spells[-1].off_s + unit.min_down_s)
        if spell.begin_s >= begin_s:
            spells.append(spell)
            continue
        online_s = round_up(begin_s + unit.start_time_s, step_s)
        if online_s + max(unit.min_up_s, step_s) <= spell.stop_s:
            spells.append(spell._replace(begin_s=online_s - unit.start_time_s, online_s=online_s))
    record.replace(g, spells)
    lost_mw = float(state.power_mw[g])
    state.power_mw, state.phase = state.power_mw.copy(), state.phase.copy()
    state.power_mw[g], state.phase[g] = 0.0, Phase.OUTAGE
    return lost_mw
