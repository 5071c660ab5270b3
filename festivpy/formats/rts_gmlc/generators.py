"""One row of gen.csv as a unit."""

import re
from dataclasses import replace
from functools import lru_cache
from itertools import count, takewhile
from math import inf

from festivpy.formats.costs import cost_between, start_categories, with_curve
from festivpy.formats.heat import heat_of
from festivpy.formats.unit_columns import seconds
from festivpy.system.clock import HOUR
from festivpy.system.units import Segment, StartCost, Unit
from festivpy.tables import Row, Table, normal

_MUST_TAKE = frozenset({"hydro", "ror", "rtpv"})
# A synchronous condenser has no capacity, and as a renewable it needs no commitment.
_RENEWABLE = _MUST_TAKE | {"wind", "pv", "csp", "sync_cond"}
_RENEWABLE_WORDS = ("wind turbine", "solar", "hydroelectric")  # in the EIA's technology names
_EMISSIONS = re.compile(r"emissions ([a-z][a-z0-9]*) lbs/mmbtu")
_ROUNDING_MW = 0.05
_T_PER_LB = 0.45359237e-3


def read_unit(row: Row, store: Row | None, must_take: bool) -> Unit:
    technology = normal(row.text("Unit Type"))
    ramp = row.number("Ramp Rate MW/Min", 0.0) or inf
    unit = Unit(
        row.text("GEN UID"),
        row.text("Bus ID"),
        "thermal",
        p_max_mw=row.number("PMax MW"),
        fuel=row.text("Fuel", ""),
        unit_type=row.text("Category", row.text("Unit Type")),
        ramp_up_mw_per_min=ramp,
        ramp_down_mw_per_min=ramp,
        forced_outage_rate=row.share("FOR", 0.0),
        repair_s=seconds(row.number("MTTR Hr", 0.0), HOUR),
        maintenance_weeks=_optional(row, "Scheduled Maint Weeks") or 0.0,
    )
    if technology == "storage":
        return _storage(unit, row, store)
    if technology in _RENEWABLE or any(word in technology for word in _RENEWABLE_WORDS):
        price = row.number("MWh Price 1", row.number("VOM", 0.0))
        must_take = must_take or technology in _MUST_TAKE
        return replace(unit, kind="renewable", marginal_cost=price, must_take=must_take)
    unit = replace(
        unit,
        p_min_mw=row.number("PMin MW"),
        start_costs=_starts(
            row, row.number("Fuel Price $/MMBTU", 0.0), row.number("Non Fuel Start Cost $", 0.0)
        ),
        stop_cost=row.number("Non Fuel Shutdown Cost $", 0.0),
        min_up_s=seconds(row.number("Min Up Time Hr", 0.0), HOUR),
        min_down_s=seconds(row.number("Min Down Time Hr", 0.0), HOUR),
    )
    if row.has("Emissions CO2 Lbs/MMBTU"):
        co2 = row.number_or_text("Emissions CO2 Lbs/MMBTU")
        unit = replace(unit, extra={"co2_lb_per_mmbtu": co2})
    return _priced(unit, row) if row.table.has("MW Break 1") else _heat_rated(unit, row)


def _numbered(row: Row, prefix: str) -> list[int]:
    return list(takewhile(lambda k: row.has(f"{prefix}{k}"), count(1)))


def _optional(row: Row, column: str) -> float | None:
    value = row.number_or_text(column) if row.has(column) else None
    return None if isinstance(value, str) else value


def _heat_rated(unit: Unit, row: Row) -> Unit:
    price = row.number("Fuel Price $/MMBTU")
    in_mmbtu = replace(_on_heat_curve(unit, row, 1.0, 0.0), start_costs=_starts(row, 1.0, 0.0))
    rates = {name: _optional(row, header) for name, header in _pollutants(row.table).items()}
    return replace(
        _on_heat_curve(unit, row, price, row.number("VOM", 0.0)),
        heat=replace(heat_of(in_mmbtu), price=price),
        emission_rates={name: lb * _T_PER_LB for name, lb in rates.items() if lb is not None},
    )


@lru_cache(maxsize=1)
def _pollutants(table: Table) -> dict[str, str]:
    """Headers by pollutant.

    A pollutant is left out if any of its rates is text, such as "Unit-specific", since its total
    would be too low.
    """
    return {
        match[1]: header
        for header in table.columns
        if (match := _EMISSIONS.fullmatch(normal(header)))
        and all(_optional(row, header) is not None for row in table if row.has(header))
    }


def _on_heat_curve(unit: Unit, row: Row, price: float, vom: float) -> Unit:
    per_heat_rate = price / 1000  # heat rates are in BTU/kWh
    segments = [
        Segment(
            row.share(f"Output_pct_{k}") * unit.p_max_mw,
            row.number(f"HR_incr_{k}") * per_heat_rate + vom,
        )
        for k in _numbered(row, "Output_pct_")
    ]
    average = row.number("HR_avg_0") * per_heat_rate + vom
    segments = segments or [Segment(inf, average)]
    # The average holds at the first point, which need not be the minimum.
    first_mw = row.share("Output_pct_0") * unit.p_max_mw if row.has("Output_pct_0") else inf
    if first_mw == inf or abs(first_mw - unit.p_min_mw) <= _ROUNDING_MW:
        first_mw = unit.p_min_mw
    at_minimum = average * first_mw + cost_between(segments, first_mw, unit.p_min_mw)
    return with_curve(unit, at_minimum, segments)


def _priced(unit: Unit, row: Row) -> Unit:
    """Each price holds from its own break up to the next; the fixed cost is that at minimum."""
    breaks = _numbered(row, "MW Break ") or [1]
    ends_mw = [*(row.number(f"MW Break {k}") for k in breaks[1:]), unit.p_max_mw]
    prices = [row.number(f"MWh Price {k}") for k in breaks]
    return with_curve(unit, row.number("Fixed Cost($/hr)"), list(map(Segment, ends_mw, prices)))


def _starts(row: Row, fuel_price: float, other_cost: float) -> tuple[StartCost, ...]:
    """`Start Time` is the time since shutdown. For nuclear units only cold data is real."""
    states = ("Cold",) if normal(row.text("Unit Type")) == "nuclear" else ("Hot", "Warm", "Cold")
    given = [state for state in states if row.has(f"Start Heat {state} MBTU")]
    given = given[:1] + [state for state in given[1:] if row.has(f"Start Time {state} Hr")]
    return start_categories(
        (
            0
            if state in (*given[:1], "Hot")
            else seconds(row.number(f"Start Time {state} Hr", 0.0), HOUR),
            row.number(f"Start Heat {state} MBTU", 0.0) * fuel_price + other_cost,
        )
        for state in given or ["Hot"]
    )


def _storage(unit: Unit, row: Row, store: Row | None) -> Unit:
    energy_gwh = store.number("Max Volume GWh") if store else 0.0
    initial_gwh = store.number("Initial Volume GWh", energy_gwh / 2) if store else 0.0
    return replace(
        unit,
        kind="storage",
        marginal_cost=row.number("VOM", 0.0),
        energy_mwh=1000 * energy_gwh,
        initial_mwh=1000 * initial_gwh,
        charge_mw=row.number("Pump Load MW", unit.p_max_mw),
        efficiency=row.number("Storage Roundtrip Efficiency", 100.0) / 100,
    )
