"""The columns of units.csv, which unit rules use too, and how each one sets a unit's fields."""

import re
from collections.abc import Mapping
from dataclasses import replace
from math import isclose, isfinite
from typing import Any, get_args

from festivpy.formats import heat
from festivpy.formats.costs import fit_segments, start_categories, with_range
from festivpy.system.clock import HOUR, MINUTE
from festivpy.system.units import Kind, Segment, Unit
from festivpy.tables.names import header_key, normal

KINDS = get_args(Kind)
TEXTS = ("bus", "kind", "fuel", "unit_type")
FLAGS = ("must_run", "must_take", "series_is_inflow")
SHARES = ("efficiency", "forced_outage_rate")
_PLAIN = (
    *("no_load_cost", "marginal_cost", "stop_cost", "ramp_up_mw_per_min", "ramp_down_mw_per_min"),
    *("start_limit_mw", "stop_limit_mw", "energy_mwh", "charge_mw", "initial_mwh"),
    *("initial_mw", "initial_hours", "bid_price", "fuel_price_per_mmbtu", "maintenance_weeks"),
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
    *(*_PLAIN, *DURATIONS, *_STARTS, *heat.COLUMNS, "co2_t_per_mmbtu"),
)
SEGMENT = re.compile(r"segment_(\d{1,3})_(mw|price|heat_rate)")
OFFER = re.compile(r"offer_(.+)")
EMISSION_RATE = re.compile(r"([a-z][a-z0-9]*)_t_per_mmbtu")
_BY_HEADER = {header_key(column): column for column in ("name", *COLUMNS)} | {
    header_key(header): column
    for header, column in {
        "marginal cost ($/MWh)": "marginal_cost",
        "no-load cost ($/h)": "no_load_cost",
        "ramp (MW/min)": "ramp_mw_per_min",
        "ramp up (MW/min)": "ramp_up_mw_per_min",
        "ramp down (MW/min)": "ramp_down_mw_per_min",
        "heat rate (MMBtu/MWh)": "heat_rate",
        "no-load heat (MMBtu/h)": "no_load_heat",
        "start heat (MMBtu)": "start_heat",
        "bid price ($/MWh)": "bid_price",
    }.items()
}
_ALSO_IN_EXTRA = (*heat.COLUMNS, "bid_price", "fuel_price_per_mmbtu", "maintenance_weeks")


def is_column(name: str) -> bool:
    return name in COLUMNS or any(kind.fullmatch(name) for kind in (SEGMENT, OFFER, EMISSION_RATE))


def column_of(header: str) -> str | None:
    """The column that a header of units.csv means."""
    key = header_key(header)
    if match := re.fullmatch(r"segment(\d{1,3})(mw|price|heatrate)", key):
        return f"segment_{match[1]}_{match[2].replace('heatrate', 'heat_rate')}"
    if match := re.fullmatch(r"offer[ _-]+(.+)", normal(header)):
        return f"offer_{match[1].replace(' ', '_')}"
    if match := re.fullmatch(
        r"([a-z][a-z0-9]*)[ _(-]+t[ _/-]+(?:per[ _-]+)?mmbtu\)?", normal(header)
    ):
        return f"{match[1]}_t_per_mmbtu"
    return _BY_HEADER.get(key)


def stays_in_extra(column: str) -> bool:
    """Whether the column is also kept in `unit.extra`, where users' own blocks may read it."""
    return column in _ALSO_IN_EXTRA or column.endswith(("_heat_rate", "_t_per_mmbtu"))


def set_columns(unit: Unit, values: Mapping[str, Any]) -> Unit:
    """Raises ValueError where the values do not belong together."""
    if "marginal_cost" in values:
        unit = replace(unit, segments=())
    unit = _heat_under_stated_costs(unit, values)
    if "p_min_mw" in values or "p_max_mw" in values:
        low_mw, high_mw = (values.get(key, getattr(unit, key)) for key in ("p_min_mw", "p_max_mw"))
        moved = heat.heat_over_range(unit, low_mw, high_mw)
        unit = replace(with_range(unit, low_mw, high_mw), heat=moved)
    if values.get("kind", unit.kind) == "thermal":
        first_rate, curve = _segments(unit, values, "heat_rate")
        rate = {} if first_rate is None else {"heat_rate": first_rate}
        unit = heat.with_heat_columns(unit, {**rate, **values}, curve)
    else:
        unit = replace(unit, heat=None)
    fields: dict[str, Any] = {}
    if "ramp_mw_per_min" in values:
        fields["ramp_up_mw_per_min"] = fields["ramp_down_mw_per_min"] = values["ramp_mw_per_min"]
    if "energy_mwh" in values:
        level = unit.initial_mwh / unit.energy_mwh if unit.energy_mwh else 0.5
        fields["initial_mwh"] = level * values["energy_mwh"]
        fields["charge_mw"] = unit.charge_mw or (0.0 if unit.energy_mwh else unit.p_max_mw)
    fields |= {key: values[key] for key in (*TEXTS, *FLAGS, *SHARES, *_PLAIN) if key in values}
    for key, (name, unit_s) in DURATIONS.items():
        if key in values:
            fields[name] = seconds(values[key], unit_s)
    offers = {match[1]: value for key, value in values.items() if (match := OFFER.fullmatch(key))}
    if rates := {
        m[1]: value for key, value in values.items() if (m := EMISSION_RATE.fullmatch(key))
    }:
        fields["emission_rates"] = {**unit.emission_rates, **rates}
    unit = replace(unit, offers={**unit.offers, **offers}, **fields)
    return _with_segments(_with_starts(unit, values), values)


def _heat_under_stated_costs(unit: Unit, values: Mapping[str, Any]) -> Unit:
    """Drops the heat segments or start heats whose costs are being replaced.

    This applies where the unit's costs include its fuel. A lower fuel price would otherwise be
    taken off the new costs along the old curve.
    """
    if not (own := unit.heat) or not own.price:
        return unit
    if "marginal_cost" in values or "segment_1_price" in values:
        own = replace(own, segments=())
    if not values.keys().isdisjoint(_STARTS):
        own = replace(own, starts=())
    return replace(unit, heat=own)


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
    first_price, curve = _segments(unit, values, "price")
    if first_price is None:
        return unit
    marginal_cost = values.get("marginal_cost", first_price)
    return replace(unit, segments=tuple(curve), marginal_cost=marginal_cost)


def _segments(
    unit: Unit, values: Mapping[str, Any], what: str
) -> tuple[float | None, list[Segment]]:
    """The price or heat rate at minimum output, and the segments above it."""
    given = {(int(m[1]), m[2]): value for k, value in values.items() if (m := SEGMENT.fullmatch(k))}
    stated = {kind for _, kind in given} - {"mw"} or {"price"}
    segments: list[Segment] = []
    for k in sorted({k for k, _ in given}) if what in stated else ():
        if (k, "mw") not in given or (k, what) not in given:
            raise ValueError(f"segment_{k}_mw and segment_{k}_{what} go together; one is missing")
        segments.append(Segment(given[k, "mw"], given[k, what]))
    if not segments:
        return None, []
    ends_mw = [segment.up_to_mw for segment in segments]
    readable = all(map(isfinite, [*ends_mw, unit.p_max_mw]))
    rising = ends_mw == sorted(set(ends_mw))
    if readable and not (rising and isclose(ends_mw[-1], unit.p_max_mw, rel_tol=1e-4)):
        raise ValueError(
            f"the segments end at {', '.join(f'{mw:g}' for mw in ends_mw)} MW; "
            f"they must rise, and the last must be p_max_mw ({unit.p_max_mw:g})"
        )
    first = next((s for s in segments if s.up_to_mw >= unit.p_min_mw), segments[0])
    return first.price, fit_segments(segments, unit.p_min_mw, unit.p_max_mw)
