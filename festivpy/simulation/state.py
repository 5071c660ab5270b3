"""Everything that one run hands to the next, and one day to the next."""

import json
from dataclasses import astuple, dataclass, field, replace
from typing import Any

import numpy as np

from festivpy.simulation.commitments import LONG_AGO, Commitments, Spell
from festivpy.system.case import Case
from festivpy.system.clock import HOUR, NEVER
from festivpy.system.units import Outage, Phase, Unit

LONG_ONLINE = Spell(-NEVER, -NEVER)


@dataclass
class State:
    """As of the end of the last stage's last binding interval."""

    record: Commitments
    phase: np.ndarray
    power_mw: np.ndarray  # NaN until found, where the data does not give it
    energy_mwh: np.ndarray
    undecided: np.ndarray  # units whose first status the first run chooses
    watched: dict[str, Any] = field(default_factory=dict)  # lazy rows to start the day with
    designs: dict[str, Any] = field(default_factory=dict)  # what controllers remember, by design

    def copy(self) -> "State":
        return replace(self, record=self.record.copy())

    def to_json(self) -> str:
        return json.dumps(
            {
                "spells": self.record.spells,
                "trips": [astuple(trip) for trip in self.record.trips],
                "phase": self.phase.tolist(),
                "power_mw": self.power_mw.tolist(),
                "energy_mwh": self.energy_mwh.tolist(),
                "watched": self.watched,
                "designs": self.designs,
            },
            default=lambda array: array.tolist(),  # NumPy's scalars too
        )

    @classmethod
    def from_json(cls, text: str) -> "State":
        data = json.loads(text)
        spells = [[Spell(*spell) for spell in own] for own in data["spells"]]
        return cls(
            record=Commitments(spells, [Outage(*trip) for trip in data["trips"]]),
            phase=np.array(data["phase"], dtype=np.int8),
            power_mw=np.array(data["power_mw"], dtype=float),
            energy_mwh=np.array(data["energy_mwh"], dtype=float),
            undecided=np.zeros(len(spells), dtype=bool),
            watched=data["watched"],
            designs=data.get("designs", {}),
        )


def first_state(case: Case, start_s: int) -> State:
    """The data's initial conditions hold at the scenario's start, and nowhere else."""
    units = case.system.units
    if start_s != case.start_s:
        units = tuple(replace(unit, initial_mw=None, initial_hours=None) for unit in units)
    spells = [_first_spell(unit, start_s) for unit in units]
    for outage in case.outages:
        if outage.planned and outage.start_s > start_s and (spell := spells[outage.unit]):
            spells[outage.unit] = _free_to_stop(case, spell, outage)
    out = [o for o in case.outages if o.start_s < start_s + o.planned and o.end_s > start_s]
    for outage in out:
        spells[outage.unit] = LONG_AGO
    is_online = np.array([spell is not None and spell.stop_s == NEVER for spell in spells])
    undecided = np.array([spell is None for spell in spells])
    thermal = case.system.unit_array("kind") == "thermal"
    committed_mw = np.array([unit.initial_mw for unit in units], dtype=float)
    phase = np.where(is_online | ~thermal, Phase.ONLINE, Phase.OFF).astype(np.int8)
    phase[[outage.unit for outage in out]] = Phase.OUTAGE
    trips = [outage for outage in out if not outage.planned]
    energy_mwh = case.system.unit_array("initial_mwh").astype(float)
    for g, targets in case.system.schedules.targets_mwh.items() if start_s != case.start_s else ():
        energy_mwh[g] = targets.interpolated(start_s)
    return State(
        record=Commitments([[spell or LONG_AGO] for spell in spells], trips),
        phase=phase,
        power_mw=np.where((phase == Phase.ONLINE) | undecided, committed_mw, 0.0),
        energy_mwh=energy_mwh,
        undecided=undecided,
    )


def _free_to_stop(case: Case, spell: Spell, outage: Outage) -> Spell:
    """Planned work comes before what is left of a first minimum run."""
    unit, grid_s = case.system.units[outage.unit], case.timeline.stages[0].resolution_s
    leave_s = max((outage.start_s - unit.stop_time_s) // grid_s * grid_s, case.start_s)
    online_s = leave_s - unit.min_up_s
    return Spell(online_s - unit.start_time_s, online_s) if online_s < spell.online_s else spell


def _first_spell(unit: Unit, start_s: int) -> Spell | None:
    if unit.kind != "thermal":
        return LONG_AGO
    if unit.initial_hours is None:
        if unit.initial_mw is None:
            return None
        return LONG_ONLINE if unit.initial_mw > 0 else LONG_AGO
    since_s = start_s - max(round(abs(unit.initial_hours) * HOUR), 1)
    if unit.initial_hours > 0:
        return Spell(since_s - unit.start_time_s, since_s)
    return Spell(-NEVER, -NEVER, since_s - unit.stop_time_s, since_s)
