"""The headers that people and operators give the columns of a system's tables."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import NamedTuple

from festivpy.tables import Table
from festivpy.tables.header_units import Measure, split_unit
from festivpy.tables.names import header_key
from festivpy.tables.problems import warn

# By table and column. A spelling that ends in "?" is too vague to be read without its unit.
SPELLINGS = {
    "buses": {
        "name": "bus, bus name, bus id, node",
        "load_mw": "load, demand, peak load, pd",
        "base_kv": "kv, voltage?, base?",
        "latitude": "lat",
        "longitude": "lon, lng",
    },
    "lines": {
        "name": "line, line name, branch, branch name",
        "from_bus": "fbus, from node, bus from",
        "to_bus": "tbus, to node, bus to",
        "reactance": "x",
        "resistance": "r?",
        "limit_mw": "limit, rate a, rating?, normal rating?, capacity?",
        "emergency_mw": "emergency limit, emergency rating?, emergency?",
    },
    "units": {
        "name": "unit, unit name, generator, generator name, resource, resource name",
        "bus": "bus name, bus id, node",
        "fuel": "fuel type",
        "p_max_mw": "p max, eco max, economic max, economic maximum, hsl, max output, "
        "maximum output, max capacity, capacity",
        "p_min_mw": "p min, eco min, economic min, economic minimum, lsl, min output, "
        "minimum output, min load, minimum load, min gen, min stable level, min capacity",
        "marginal_cost": "variable cost, energy cost?, cost?, price?",
        "no_load_cost": "no load?",
        "start_cost": "startup cost, hot start cost, hot startup cost",
        "warm_start_cost": "warm startup cost",
        "cold_start_cost": "cold startup cost",
        "warm_after_h": "warm after?",
        "cold_after_h": "cold after?",
        "stop_cost": "shutdown cost",
        "ramp_mw_per_min": "ramp rate, ramp",
        "ramp_up_mw_per_min": "ramp up, ramp up rate, ramp rate up",
        "ramp_down_mw_per_min": "ramp down, ramp down rate, ramp rate down",
        "min_up_h": "min up, min up time, minimum up time, min run time, minimum run time, mut",
        "min_down_h": "min down, min down time, minimum down time, min off time, mdt",
        "start_time_min": "start time?, startup time?, time to start?",
        "stop_time_min": "stop time?, shutdown time?, time to stop?",
        "start_limit_mw": "start limit?, startup limit?",
        "stop_limit_mw": "stop limit?, shutdown limit?",
        "initial_mw": "initial output, initial power, initial?",
        "forced_outage_rate": "for?, efor?, eford?",
        "repair_h": "mttr, repair time?, repair?",
        "energy_mwh": "energy capacity, storage capacity?, energy?, capacity?",
        "charge_mw": "charge?, max charge?",
        "efficiency": "round trip efficiency",
        "initial_mwh": "initial energy?, initial?",
    },
}
_UNIT_BY_ENDING = (
    (("_mw_per_min",), Measure("MW/min", 1)),
    (("_mwh",), Measure("MWh", 1)),
    (("_mw",), Measure("MW", 1)),
    (("_h", "_hours"), Measure("h", 1)),
    (("_min",), Measure("h", 1 / 60)),
    (("_kv",), Measure("kV", 1)),
    (("marginal_cost", "_price"), Measure("$/MWh", 1)),
    (("no_load_cost",), Measure("$/h", 1)),
    (("_cost",), Measure("$", 1)),
    (("heat_rate",), Measure("MMBtu/MWh", 1)),
    (("no_load_heat",), Measure("MMBtu/h", 1)),
    (("start_heat",), Measure("MMBtu", 1)),
    (("efficiency", "outage_rate", "reactance", "resistance"), Measure("1", 1)),
)
_CUSTOMARY = {"MW/min": "MW/min", "h": "hours"}  # most operators', but not everyone's


class Meaning(NamedTuple):
    column: str
    factor: float = 1.0  # from the header's unit to the column's
    own: bool = True  # spelled as in the manual
    assumed: str = ""  # the unit, where the header leaves it to custom


def match_headers(
    table: Table, stem: str, column_of: Callable[[str], str | None]
) -> dict[str, Meaning]:
    """By header. The table then gives each column under the manual's name, in the manual's unit."""
    where, by_column = f"{table.path}, row {table.header_row}", dict[str, list[str]]()
    meanings = {h: m for h in table.columns if (m := _meaning(h, stem, column_of))}
    for header, meaning in meanings.items():
        by_column.setdefault(meaning.column, []).append(header)
    chosen = {}
    for column, headers in by_column.items():
        header, *others = [h for h in headers if meanings[h].own] or headers
        if others and header_key(others[0]) != header_key(header):
            table.problems.add(f"{where}: both {header!r} and {others[0]!r} give {column}")
        chosen[header] = meanings[header]
        table.read_as(column, header, meanings[header].factor)
    if assumed := [f"{header!r} in {m.assumed}" for header, m in chosen.items() if m.assumed]:
        warn(
            f"{table.path}: reading {' and '.join(assumed)}; to confirm or change that, put the "
            "unit in the header, such as (MW/min), (MW/h), (h) or (min)"
        )
    return chosen


def lacks_its_unit(header: str, stem: str) -> str | None:
    """The column that the header would be read as, if it stated a fitting unit."""
    columns = _spellings(stem).get(header_key(split_unit(header)[0].partition("(")[0]), {})
    return next(iter(columns), None)


def _meaning(header: str, stem: str, column_of: Callable[[str], str | None]) -> Meaning | None:
    is_whole = header_key(header) in _spellings(stem)  # the end of "Eco Min" is no unit
    name, stated = (header, None) if is_whole else split_unit(header)
    column = column_of(header)
    if column and not (column.startswith("offer_") and "(" in header):
        return Meaning(column)
    spelled: Mapping[str, bool] = _spellings(stem).get(header_key(name), {})
    if stated is None:
        column = next((column for column, plain in spelled.items() if plain), None)
        unit = _unit_of(column or "")
        assumed = _CUSTOMARY.get(unit.unit, "") if unit else ""
        return Meaning(column, own=False, assumed=assumed) if column else None
    own = column_of(name)
    for column in (own,) if own else spelled:
        if (unit := _unit_of(column)) and unit.unit == stated.unit:
            return Meaning(column, stated.factor / unit.factor, own=bool(own))
    return None


def _unit_of(column: str) -> Measure | None:
    if column.startswith("offer_"):
        return Measure("$/MWh", 1)
    return next((unit for endings, unit in _UNIT_BY_ENDING if column.endswith(endings)), None)


@cache
def _spellings(stem: str) -> dict[str, dict[str, bool]]:
    """By header key: the columns that it may mean, and whether it does so without a unit."""
    found: dict[str, dict[str, bool]] = {}
    for column, spellings in SPELLINGS[stem].items():
        for spelling in spellings.split(", "):
            found.setdefault(header_key(spelling), {})[column] = not spelling.endswith("?")
    return found
