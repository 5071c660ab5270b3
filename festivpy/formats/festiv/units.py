"""The GEN sheet and those that add to it, as units."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import count, takewhile
from math import inf

from festivpy.formats.costs import cost_between, fit_segments, start_categories
from festivpy.formats.festiv.sheets import Record, Sheet
from festivpy.formats.unit_columns import seconds
from festivpy.formats.unused import Unused
from festivpy.system.clock import HOUR
from festivpy.system.units import Kind, Segment, Unit
from festivpy.tables import normal

INTERCHANGE = 14
_TYPES: dict[float, tuple[Kind, str]] = {
    1: ("thermal", "steam"),
    2: ("thermal", "ct"),
    3: ("thermal", "combined cycle"),
    4: ("thermal", "hydro"),
    5: ("thermal", "nuclear"),
    6: ("storage", "storage"),
    7: ("renewable", "wind"),
    8: ("storage", "storage"),
    9: ("storage", "storage"),
    10: ("renewable", "pv"),
    11: ("renewable", "csp"),
    12: ("thermal", "demand response"),
    16: ("thermal", "variable dispatch"),
}
_LEFT_OUT: dict[float, str] = {13: "virtual units", 15: "units of GEN_TYPE 15, which are out"}


@dataclass(frozen=True)
class UnitReader:
    sheets: Mapping[str, Sheet]
    unused: Unused

    def unit(self, row: Record) -> Unit | None:
        code, capacity_mw = row.number("GEN_TYPE"), row.number("CAPACITY")
        if code in _LEFT_OUT:
            self.unused.part(_LEFT_OUT[code], row.name, capacity_mw)
        elif code not in _TYPES:
            row.complain(f"column GEN_TYPE: {code:g} is not a type from 1 to 16")
        if code not in _TYPES:
            return None
        kind, label = _TYPES[code]
        curve = self._curve(row)
        unit = Unit(
            row.name,
            self.bus(row),
            kind,
            capacity_mw,
            fuel=label if code in (4, 5, 7) else "solar" if kind == "renewable" else "",
            unit_type=label,
            marginal_cost=curve[0].price,
            forced_outage_rate=row.number("FORCED_OUTAGE_RATE"),
            repair_s=seconds(row.number("MTTR"), HOUR),
        )
        if kind == "thermal":
            return self._thermal(unit, row, curve)
        if len(curve) > 1 or any(map(row.number, ("MIN_GEN", "NO_LOAD_COST", "STARTUP_COST"))):
            what = f"the minimum, and costs but the first price, of {kind} units"
            self.unused.part(what, row.name, capacity_mw)
        return self._storage(unit, row) if kind == "storage" else unit

    def bus(self, row: Record) -> str:
        """A unit that spans several buses stands at the one with its largest share."""
        shares = [
            (share.number(1), share.name.partition(".")[0])
            for share in self.sheets["GENBUS"]
            if normal(share.name.partition(".")[2]) == normal(row.name)
        ]
        if not shares:
            row.complain(f"unit {row.name!r}: has no row in GENBUS")
            return ""
        largest, bus = max(shares, key=lambda share: share[0])
        if moved := sum(share for share, _ in shares) - largest:
            what = "GENBUS shares at other buses than a unit's main one"
            self.unused.part(what, row.name, moved * row.number("CAPACITY"))
        return bus

    def _row(self, sheet: str, unit: Record) -> Record | None:
        return self.sheets[sheet].by_name.get(normal(unit.name))

    def _curve(self, unit: Record) -> list[Segment]:
        row, curve = self._row("COST", unit), list[Segment]()
        if row is None:
            self.unused.part("energy costs of units that COST lacks", unit.name)
            return [Segment(inf, 0.0)]
        for k in takewhile(lambda k: f"MW{k}" in row.sheet.header, count(1)):
            block = Segment(row.number(f"MW{k}"), row.number(f"COST{k}"))
            if block.up_to_mw > (curve[-1].up_to_mw if curve else 0.0):
                curve.append(block)
        return curve or [Segment(inf, row.number("COST1"))]

    def _thermal(self, unit: Unit, row: Record, curve: list[Segment]) -> Unit:
        def duration_s(column: str) -> int:
            return seconds(row.number(column), HOUR)

        low_mw, ramp = row.number("MIN_GEN"), row.number("RAMP_RATE")
        starts = [(0, row.number("STARTUP_COST"))]
        if row.number("VARIABLE_STARTUP") and (by_state := self._row("STARTUP", row)):
            starts = [(0, by_state.number("COST_HOT"))] + [
                (seconds(hours, HOUR), by_state.number(f"COST_{state}"))
                for state in ("WARM", "COLD")
                if (hours := by_state.number(f"OFF_{state}"))
            ]
        hours, stated_mw = max(row.number("INITIAL_HOUR"), 1 / HOUR), row.number("INITIAL_MW")
        on = bool(row.number("INITIAL_STATUS"))
        initial_mw = min(max(stated_mw, low_mw), unit.p_max_mw) if on else 0.0
        if abs(initial_mw - stated_mw) > 1e-6:
            what = "INITIAL_MW outside a unit's range"
            self.unused.part(what, unit.name, initial_mw - stated_mw)
        return replace(
            unit,
            p_min_mw=low_mw,
            no_load_cost=row.number("NO_LOAD_COST"),
            marginal_cost=cost_between(curve, 0.0, low_mw) / low_mw if low_mw else curve[0].price,
            segments=tuple(fit_segments(curve, low_mw, unit.p_max_mw)),
            start_costs=start_categories(starts),
            ramp_up_mw_per_min=ramp,
            ramp_down_mw_per_min=ramp,
            min_up_s=duration_s("MIN_RUN_TIME"),
            min_down_s=duration_s("MIN_DOWN_TIME"),
            start_time_s=duration_s("STARTUP_TIME"),
            stop_time_s=duration_s("SHUTDOWN_TIME"),
            initial_hours=hours if on else -hours,
            initial_mw=initial_mw,
        )

    def _storage(self, unit: Unit, row: Record) -> Unit | None:
        if (store := self._row("STORAGE", row)) is None:
            row.complain(f"unit {row.name!r}: is storage, and has no row in STORAGE")
            return None
        ramp = row.number("RAMP_RATE") or inf
        return replace(
            unit,
            ramp_up_mw_per_min=ramp,
            ramp_down_mw_per_min=ramp,
            energy_mwh=store.number("STORAGE_MAX"),
            charge_mw=store.number("MAX_PUMP"),
            efficiency=store.number("EFFICIENCY"),
            initial_mwh=store.number("INITIAL_STORAGE"),
        )
