"""Errors for impossible unit data, and warnings for data that is probably a mistake."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from festivpy.formats.draft import Located
from festivpy.formats.unit_columns import DURATIONS
from festivpy.system.clock import DAY, HOUR
from festivpy.system.units import Unit
from festivpy.tables.problems import warn

HIGHEST_HEAT_RATE = 200.0  # MMBtu/MWh: anything above is in Btu/kWh
_TOLERANCE_MW = 1e-6
_LONGEST_S = 1000 * 365 * DAY
_NEVER_NEGATIVE = (
    *("p_max_mw", "p_min_mw", "stop_cost", "ramp_up_mw_per_min", "ramp_down_mw_per_min"),
    *("start_limit_mw", "stop_limit_mw", "energy_mwh", "charge_mw", "initial_mwh"),
    *("fuel_price_per_mmbtu", "maintenance_weeks"),
)
_LIKELY_MISTAKES: dict[str, Callable[[Unit], bool]] = {
    "p_max_mw is above 25,000; is it in kW?": lambda u: u.p_max_mw > 25_000 and u.kind == "thermal",
    "energy costs over $10,000/MWh; is it per hour?": lambda u: u.curve[-1].price > 10_000,
    "heat_rate is above 200 MMBtu/MWh; is it in Btu/kWh?": lambda u: (
        u.heat is not None and u.heat.rate > HIGHEST_HEAT_RATE
    ),
    "co2_t_per_mmbtu is above 1; is it in pounds or kilograms?": lambda u: (
        u.emission_rates.get("co2", 0.0) > 1
    ),
    "a minimum time is over 200 days; is it in minutes?": lambda u: (
        max(u.min_up_s, u.min_down_s) > 200 * DAY
    ),
    "a start or stop takes over 4 days; is it in seconds?": lambda u: (
        max(u.start_time_s, u.stop_time_s) > 4 * DAY
    ),
    "a large unit starts in under a minute; is start_time_min in hours?": lambda u: (
        0 < u.start_time_s < 60 and u.p_max_mw > 50
    ),
    "ramping over its range takes more than 4 days; is the ramp a share?": lambda u: (
        u.kind == "thermal" and u.rise_mw(4 * DAY) < u.span_mw
    ),
}


def unit_faults(unit: Unit) -> Iterator[str]:
    """NaN passes each test, so that a cell that was unreadable is not reported twice."""
    for name in _NEVER_NEGATIVE:
        if (value := getattr(unit, name)) is not None and value < 0:
            yield f"{name} is negative ({value:g})"
    for column, (name, unit_s) in DURATIONS.items():
        if not 0 <= (value := getattr(unit, name)) <= _LONGEST_S:
            yield f"{column} is {'negative' if value < 0 else 'too long'} ({value / unit_s:g})"
    if unit.p_min_mw > unit.p_max_mw >= 0:
        yield f"p_min_mw ({unit.p_min_mw:g}) is above p_max_mw ({unit.p_max_mw:g})"
    if unit.forced_outage_rate < 0 or unit.forced_outage_rate >= 1:
        yield f"forced_outage_rate ({unit.forced_outage_rate:g}) is not a share such as 0.05 or 5%"
    if unit.must_take and unit.kind != "renewable":
        yield "must_take is for renewables; a thermal unit can be must_run"
    if unit.must_run and unit.kind != "thermal":
        yield "must_run is for thermal units; a renewable can be must_take"
    if unit.series_is_inflow and unit.kind != "storage":
        yield "series_is_inflow is for storage"
    if unit.maintenance_weeks > 52:
        yield f"maintenance_weeks ({unit.maintenance_weeks:g}) is more than a year has"
    yield from cost_faults(unit)
    yield from _heat_faults(unit)
    if unit.kind == "demand":
        yield from _demand_faults(unit)
    if unit.kind == "thermal":
        yield from _thermal_faults(unit)
    if unit.kind == "storage":
        yield from _storage_faults(unit)


def cost_faults(unit: Unit) -> Iterator[str]:
    for lower, upper in pairwise(unit.segments):
        if upper.price < lower.price:
            yield (
                f"the cost curve falls from {lower.price:g} to {upper.price:g} $/MWh "
                f"at {lower.up_to_mw:g} MW"
            )
    if unit.start_cost(0) < 0:
        yield f"start_cost is negative ({unit.start_cost(0):g})"
    for hotter, colder in pairwise(unit.start_costs):
        if colder.after_s <= hotter.after_s:
            yield "the hours off must rise from hot to warm to cold starts"
        elif colder.cost < hotter.cost:
            yield (
                f"the start cost falls from {hotter.cost:g} to {colder.cost:g} "
                f"after {colder.after_s / HOUR:g} h off"
            )


def _heat_faults(unit: Unit) -> Iterator[str]:
    amounts = {f"{name}_t_per_mmbtu": rate for name, rate in unit.emission_rates.items()}
    if heat := unit.heat:
        amounts["heat_rate"] = min([heat.rate, *(rate for _, rate in heat.segments)])
        amounts |= {"no_load_heat": heat.no_load, "start_heat": heat.start(0)}
    for name, amount in amounts.items():
        if amount < 0:
            yield f"{name} is negative ({amount:g})"
    # Where the costs include the fuel, their own curve has been checked.
    for lower, upper in pairwise(heat.segments) if heat and not heat.price else ():
        if upper.price < lower.price:
            yield (
                f"the heat rate falls from {lower.price:g} to {upper.price:g} at "
                f"{lower.up_to_mw:g} MW; give incremental heat rates, not average ones"
            )


def _demand_faults(unit: Unit) -> Iterator[str]:
    if unit.bid_price is None:
        yield "demand needs bid_price, the most that it pays in $/MWh"
    if unit.marginal_cost or unit.segments:
        yield "demand has a bid_price, and no marginal_cost or segments"
    if unit.p_min_mw > 0:
        yield "demand has no p_min_mw; add the part that it always takes to the load"


def _thermal_faults(unit: Unit) -> Iterator[str]:
    for name in ("start_limit_mw", "stop_limit_mw"):
        if (value := getattr(unit, name)) is not None and 0 <= value < unit.p_min_mw - 1e-6:
            yield f"{name} ({value:g}) is below p_min_mw ({unit.p_min_mw:g})"
    if unit.span_mw > 0 and 0 in (unit.ramp_up_mw_per_min, unit.ramp_down_mw_per_min):
        yield "a ramp of 0 MW/min never lets it move; leave the ramp blank for no limit"
    mw, hours = unit.initial_mw, unit.initial_hours
    if hours == 0:
        yield "initial_hours is 0; give the time on (positive) or off (negative)"
    if mw is None:
        return
    if mw < 0:
        yield f"initial_mw is negative ({mw:g})"
    elif mw > unit.p_max_mw + _TOLERANCE_MW:
        yield f"initial_mw ({mw:g}) is above p_max_mw ({unit.p_max_mw:g})"
    elif hours is not None and hours < 0 and mw > 0:
        yield f"initial_mw is {mw:g}, but initial_hours ({hours:g}) says that it is off"
    elif (mw > 0 or (hours or 0) > 0) and mw < unit.p_min_mw - _TOLERANCE_MW:
        yield f"it is on, but initial_mw ({mw:g}) is below p_min_mw ({unit.p_min_mw:g})"


def _storage_faults(unit: Unit) -> Iterator[str]:
    if unit.energy_mwh == 0:
        yield "storage needs energy_mwh"
    elif unit.initial_mwh > unit.energy_mwh >= 0:
        yield f"initial_mwh ({unit.initial_mwh:g}) is above energy_mwh ({unit.energy_mwh:g})"
    if unit.efficiency <= 0 or unit.efficiency > 1:
        yield f"efficiency ({unit.efficiency:g}) is not a share such as 0.85 or 85%"


def warn_of_typos(units: Sequence[Located[Unit]]) -> None:
    for cause, applies in _LIKELY_MISTAKES.items():
        if found := [unit for unit in units if applies(unit.part)]:
            others = f" (and {len(found) - 1} more)" if len(found) > 1 else ""
            warn(f"{found[0]}{others}: {cause}")
