"""The columns of units.csv, which unit rules use too, and how each one sets a unit's fields."""

import re
from collections.abc import Mapping
from dataclasses import replace
from math import isclose, isfinite
from typing import Any, get_args

from festivpy.formats.costs import fit_segments, start_categories, with_range
from festivpy.system.clock import HOUR, MINUTE
from festivpy.system.units import Kind, Segment, Unit

KINDS = get_args(Kind)
TEXTS = ("bus", "kind", "fuel", "unit_type")
FLAGS = ("must_run", "must_take")
SHARES = ("efficiency", "forced_outage_rate")
_PLAIN = (
    *("no_load_cost", "marginal_cost", "stop_cost", "ramp_up_mw_per_min", "ramp_down_mw_per_min"),
    *("start_limit_mw", "stop_limit_mw", "energy_mwh", "charge_mw", "initial_mwh"),
    *("initial_mw", "initial_hours"),
)
DURATIONS = {
    "min_up_h": ("min_up_s", HOUR),
    "min_down_h": ("min_down_s", HOUR),
    "start_time_min": ("start_time_s", MINUTE),
    "stop_time_min": ("stop_time_s", MINUTE),
    "repair_h": ("repair_s", HOUR),
}
_STARTS = ("start_cost", "warm_start_cost", "warm_after_h", "cold_start_cost", "cold_after_h")
COLUMNS = (
    *(*TEXTS, *FLAGS, *SHARES, "p_min_mw", "p_max_mw", "ramp_mw_per_min"),
    *(*_PLAIN, *DURATIONS, *_STARTS),
)
SEGMENT = re.compile(r"segment_(\d{1,3})_(mw|price)")
OFFER = re.compile(r"offer_(.+)")


def is_column(name: str) -> bool:
    return name in COLUMNS or bool(SEGMENT.fullmatch(name) or OFFER.fullmatch(name))


def set_columns(unit: Unit, values: Mapping[str, Any]) -> Unit:
    """Raises ValueError where the values do not belong together."""
    if "marginal_cost" in values:
        unit = replace(unit, segments=())
    if "p_min_mw" in values or "p_max_mw" in values:
        low_mw, high_mw = (values.get(key, getattr(unit, key)) for key in ("p_min_mw", "p_max_mw"))
        unit = with_range(unit, low_mw, high_mw)
    fields: dict[str, Any] = {}
    if "ramp_mw_per_min" in values:
        fields["ramp_up_mw_per_min"] = fields["ramp_down_mw_per_min"] = values["ramp_mw_per_min"]
    if "energy_mwh" in values:
        level = unit.initial_mwh / unit.energy_mwh if unit.energy_mwh else 0.5
        fields["initial_mwh"] = level * values["energy_mwh"]
        fields["charge_mw"] = unit.charge_mw or unit.p_max_mw
    fields |= {key: values[key] for key in (*TEXTS, *FLAGS, *SHARES, *_PLAIN) if key in values}
    for key, (name, unit_s) in DURATIONS.items():
        if key in values:
            fields[name] = seconds(values[key], unit_s)
    offers = {match[1]: value for key, value in values.items() if (match := OFFER.fullmatch(key))}
    unit = replace(unit, offers={**unit.offers, **offers}, **fields)
    return _with_segments(_with_starts(unit, values), values)


def seconds(count: float, unit_s: int) -> int:
    return round(count * unit_s) if isfinite(count * unit_s) else 0


def _with_starts(unit: Unit, values: Mapping[str, Any]) -> Unit:
    if values.keys().isdisjoint(_STARTS):
        return unit
    categories = [(0, values.get("start_cost", unit.start_cost(0)))]
    for state in ("warm", "cold"):
        cost, after = f"{state}_start_cost", f"{state}_after_h"
        if (cost in values) != (after in values):
            raise ValueError(f"{cost} and {after} go together, and one is missing")
        if cost in values:
            categories.append((seconds(values[after], HOUR), values[cost]))
    return replace(unit, start_costs=start_categories(categories))


def _with_segments(unit: Unit, values: Mapping[str, Any]) -> Unit:
    given = {(int(m[1]), m[2]): value for k, value in values.items() if (m := SEGMENT.fullmatch(k))}
    segments: list[Segment] = []
    for k in sorted({k for k, _ in given}):
        if (k, "mw") not in given or (k, "price") not in given:
            raise ValueError(f"segment_{k}_mw and segment_{k}_price go together; one is missing")
        segments.append(Segment(given[k, "mw"], given[k, "price"]))
    if not segments:
        return unit
    ends_mw = [segment.up_to_mw for segment in segments]
    readable = all(map(isfinite, [*ends_mw, unit.p_max_mw]))
    rising = ends_mw == sorted(set(ends_mw))
    if readable and not (rising and isclose(ends_mw[-1], unit.p_max_mw, rel_tol=1e-4)):
        raise ValueError(
            f"the segments end at {', '.join(f'{mw:g}' for mw in ends_mw)} MW; "
            f"they must rise, and the last must be p_max_mw ({unit.p_max_mw:g})"
        )
    first = next((s for s in segments if s.up_to_mw >= unit.p_min_mw), segments[0])
    curve = tuple(fit_segments(segments, unit.p_min_mw, unit.p_max_mw))
    return replace(unit, segments=curve, marginal_cost=values.get("marginal_cost", first.price))
