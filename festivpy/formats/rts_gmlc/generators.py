"""One row of gen.csv as a unit."""

from dataclasses import replace
from itertools import count, takewhile
from math import inf

from festivpy.formats.costs import start_categories, with_curve
from festivpy.formats.unit_columns import seconds
from festivpy.system.clock import HOUR
from festivpy.system.units import Segment, StartCost, Unit
from festivpy.tables import Row, normal

_MUST_TAKE = frozenset({"hydro", "ror", "rtpv"})
# A synchronous condenser has no capacity, and as a renewable it needs no commitment.
_RENEWABLE = _MUST_TAKE | {"wind", "pv", "csp", "sync_cond"}
_RENEWABLE_WORDS = ("wind turbine", "solar", "hydroelectric")  # in the EIA's technology names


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
        start_costs=_start_costs(row, cold_only=technology == "nuclear"),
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


def _heat_rated(unit: Unit, row: Row) -> Unit:
    per_heat_rate = row.number("Fuel Price $/MMBTU") / 1000  # heat rates are in BTU/kWh
    vom = row.number("VOM", 0.0)
    segments = [
        Segment(
            row.share(f"Output_pct_{k}") * unit.p_max_mw,
            row.number(f"HR_incr_{k}") * per_heat_rate + vom,
        )
        for k in _numbered(row, "Output_pct_")
    ]
    average = row.number("HR_avg_0") * per_heat_rate + vom
    return with_curve(unit, average * unit.p_min_mw, segments or [Segment(inf, average)])


def _priced(unit: Unit, row: Row) -> Unit:
    """Each price holds from its own break up to the next; the fixed cost is that at minimum."""
    breaks = _numbered(row, "MW Break ") or [1]
    ends_mw = [*(row.number(f"MW Break {k}") for k in breaks[1:]), unit.p_max_mw]
    prices = [row.number(f"MWh Price {k}") for k in breaks]
    return with_curve(unit, row.number("Fixed Cost($/hr)"), list(map(Segment, ends_mw, prices)))


def _start_costs(row: Row, cold_only: bool) -> tuple[StartCost, ...]:
    """`Start Time` is the time since shutdown. Nuclear units hold placeholders but for cold."""
    fuel_price = row.number("Fuel Price $/MMBTU", 0.0)
    other_cost = row.number("Non Fuel Start Cost $", 0.0)
    return start_categories(
        (
            0 if state == "Hot" else seconds(row.number(f"Start Time {state} Hr", 0.0), HOUR),
            row.number(f"Start Heat {state} MBTU", 0.0) * fuel_price + other_cost,
        )
        for state in (("Cold",) if cold_only else ("Hot", "Warm", "Cold"))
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
