"""Scenario rules that add units, or fill in or change their data, whatever the format."""

import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import inf, isfinite
from typing import Any

from festivpy.formats import unit_columns as columns
from festivpy.formats.draft import Draft, Located
from festivpy.system.units import Heat, Segment, StartCost, Unit
from festivpy.tables import fits_pattern, nearest

_SELECTORS = ("name", "fuel", "unit_type", "kind", "bus")
_SIZES = {"below_mw": operator.lt, "up_to_mw": operator.le, "above_mw": operator.gt}
_PER_MW = {  # key: the column that it sets, and the factor on p_max
    "start_cost_per_mw": ("start_cost", 1.0),
    "stop_cost_per_mw": ("stop_cost", 1.0),
    "ramp_share_per_hour": ("ramp_mw_per_min", 1 / 60),
    "p_min_share": ("p_min_mw", 1.0),
}
_SETTINGS = (*columns.COLUMNS, *_PER_MW, "scale", "drop")
_ADDED = "system.add"
_REQUIRED = ("name", "bus", "kind", "p_max_mw")
_GROWS_WITH_SIZE = (
    *("p_max_mw", "p_min_mw", "no_load_cost", "stop_cost", "ramp_up_mw_per_min"),
    *("ramp_down_mw_per_min", "start_limit_mw", "stop_limit_mw", "energy_mwh", "charge_mw"),
    *("initial_mwh", "initial_mw"),
)


@dataclass(frozen=True)
class UnitRule:
    """Applies `set` to the units that meet every condition in `where`."""

    where: Mapping[str, Any] = field(default_factory=dict)
    set: Mapping[str, Any] = field(default_factory=dict)
    adds: bool = False  # `set` is a whole new unit, which only rules that give a name reach


def apply_rules(draft: Draft, rules: Sequence[UnitRule]) -> dict[str, float]:
    """Changes the draft's units, and returns the factor by which each scaled unit grew."""
    scales: dict[str, float] = {}
    _add_units(draft, [rule.set for rule in rules if rule.adds])
    for number, rule in enumerate((rule for rule in rules if not rule.adds), 1):
        label = f"unit rule {number}"
        causes = rule_faults(rule)
        reached = [u.part for u in draft.units if "name" in rule.where or not _is_added(u)]
        ids = set() if causes else {id(unit) for unit in reached if matches(unit, rule.where)}
        chosen = [id(unit.part) in ids for unit in draft.units]
        if not causes and not any(chosen):
            causes = [why_no_match(reached, rule.where)]
        units = []
        for located, is_chosen in zip(draft.units, chosen, strict=True):
            if is_chosen and rule.set.get("drop"):
                continue
            if is_chosen:
                name = located.part.name
                scales[name] = scales.get(name, 1.0) * rule.set.get("scale", 1.0)
                try:
                    located = Located(_apply(located.part, rule.set), f"{located.where}, {label}")
                except ValueError as error:
                    causes.append(str(error))
            units.append(located)
        draft.units = units
        for cause in causes:
            draft.problems.add(f"{label}: {cause}")
    return scales


def _add_units(draft: Draft, rows: Sequence[Mapping[str, Any]]) -> None:
    for number, row in enumerate(rows, 1):
        where = f"{_ADDED}[{number}]"
        # Buses and units are often numbered, and TOML lets people write them as numbers.
        row = {k: str(v) if k in ("name", "bus") and type(v) is int else v for k, v in row.items()}
        values = {key: value for key, value in row.items() if key != "name"}
        causes = [f"{key} is missing" for key in _REQUIRED if row.get(key, "") == ""]
        causes += [f"unknown key {key!r}" for key in ("scale", "drop") if key in row]
        if not isinstance(row.get("name", ""), str):
            causes.append(f"name must be text, not {row['name']!r}")
        causes += rule_faults(UnitRule(set=values))
        try:
            if not causes:
                bare = Unit(row["name"], row["bus"], row["kind"], row["p_max_mw"])
                draft.units.append(Located(_apply(bare, values), where))
        except ValueError as error:
            causes.append(str(error))
        for cause in causes:
            draft.problems.add(f"{where}: {cause}")


def _is_added(unit: Located[Unit]) -> bool:
    return unit.where.startswith(f"{_ADDED}[")


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and value > -inf


def rule_faults(rule: UnitRule) -> list[str]:
    faults = []
    for key, value in rule.where.items():
        if key not in _SELECTORS and key not in _SIZES:
            faults.append(f"unknown condition {key!r}{nearest(key, (*_SELECTORS, *_SIZES))}")
        elif key in _SIZES and not is_number(value):
            faults.append(f"{key} must be a number, not {value!r}")
    for key, value in rule.set.items():
        if key not in _SETTINGS and not columns.is_column(key):
            faults.append(f"unknown key {key!r}{nearest(key, _SETTINGS)}")
        elif key in columns.TEXTS:
            if not isinstance(value, str) or (key == "kind" and value not in columns.KINDS):
                wanted = " or ".join(columns.KINDS) if key == "kind" else "text"
                faults.append(f"{key} must be {wanted}, not {value!r}")
        elif key in (*columns.FLAGS, "drop"):
            if not isinstance(value, bool):
                faults.append(f"{key} must be true or false, not {value!r}")
        elif not is_number(value) or not (isfinite(value) or key.startswith("ramp")):
            faults.append(f"{key} must be a number, not {value!r}")
        elif key == "scale" and value <= 0:
            faults.append("scale must be above 0; to remove units, set drop = true")
        if key in _PER_MW and _PER_MW[key][0] in rule.set:
            faults.append(f"give {key} or {_PER_MW[key][0]}, not both")
    return faults


def _patterns(value: object) -> list[str]:
    return [str(one) for one in (value if isinstance(value, list | tuple) else [value])]


def matches(unit: Unit, where: Mapping[str, Any]) -> bool:
    return all(
        _SIZES[key](unit.p_max_mw, value)
        if key in _SIZES
        else any(fits_pattern(getattr(unit, key), pattern) for pattern in _patterns(value))
        for key, value in where.items()
    )


def why_no_match(units: list[Unit], where: Mapping[str, Any]) -> str:
    for key in where:
        if key in _SELECTORS and not any(matches(unit, {key: where[key]}) for unit in units):
            present = sorted({getattr(unit, key) for unit in units})
            hint = nearest("".join(_patterns(where[key])[:1]), present)
            if not hint and len(present) <= 20:
                hint = f" (there are {', '.join(map(repr, present))})"
            return f"no unit has {key} {where[key]!r}{hint}"
    return f"no unit meets all of {dict(where)}"


def _apply(unit: Unit, settings: Mapping[str, Any]) -> Unit:
    if "scale" in settings:
        unit = _scaled(unit, settings["scale"])
    p_max_mw = settings.get("p_max_mw", unit.p_max_mw)
    values = dict(settings)
    for key, (column, factor) in _PER_MW.items():
        if key in settings:
            values[column] = settings[key] * factor * p_max_mw if p_max_mw else 0.0
    return columns.set_columns(unit, values)


def _scaled(unit: Unit, factor: float) -> Unit:
    """A larger copy, with the same costs per MW and MWh."""
    sizes = {name: getattr(unit, name) for name in _GROWS_WITH_SIZE}
    return replace(
        unit,
        segments=_wider(unit.segments, factor),
        start_costs=_larger(unit.start_costs, factor),
        heat=unit.heat and _scaled_heat(unit.heat, factor),
        **{name: size * factor for name, size in sizes.items() if size is not None},
    )


def _scaled_heat(heat: Heat, factor: float) -> Heat:
    segments, starts = _wider(heat.segments, factor), _larger(heat.starts, factor)
    return replace(heat, no_load=heat.no_load * factor, segments=segments, starts=starts)


def _wider(segments: Sequence[Segment], factor: float) -> tuple[Segment, ...]:
    return tuple(Segment(mw * factor, price) for mw, price in segments)


def _larger(starts: Sequence[StartCost], factor: float) -> tuple[StartCost, ...]:
    return tuple(StartCost(after_s, cost * factor) for after_s, cost in starts)
