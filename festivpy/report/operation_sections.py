"""The sections on what the system did."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from festivpy.errors import printable
from festivpy.report import commitment_charts, total_charts
from festivpy.report import operation_charts as charts
from festivpy.report.blocks import Block, Choice, Section, Table
from festivpy.report.run_data import RunData
from festivpy.report.words import number, percent, words
from festivpy.system.clock import format_time

_MOST_EVENTS = 20


def generation(run: RunData) -> Section:
    last, by_fuel = run.store.last.name, run.summary["energy_by_fuel_mwh"]
    blocks: list[Block] = [charts.generation(run.traces, last)]
    if run.is_long:
        blocks += [close_up_note(run), charts.generation(run.close_up, last)]
    total_mwh = sum(mwh for mwh in by_fuel.values() if mwh > 0)
    burned, emitted = (run.summary.get(key, {}) for key in ("fuel_mmbtu", "emissions_t"))
    rows = [
        (fuel, number(mwh, 0), percent(mwh / total_mwh if mwh > 0 else None))
        for fuel, mwh in sorted(by_fuel.items(), key=lambda item: -item[1])
    ]
    blocks += [
        Table("Net output", ("Fuel", "MWh", "Share"), rows),
        Table.of("Energy (MWh)", run.summary["energy_mwh"], digits=1),
        Table.of("Demand bids", run.summary.get("demand", {})),
        Table("Emissions (t)", (), [(gas.upper(), t) for gas, t in emitted.items() if t]),
        Table("Fuel burned (MMBtu)", (), [(fuel, number(v, 0)) for fuel, v in burned.items()]),
    ]
    return Section("Generation", blocks)


def close_up_note(run: RunData) -> str:
    period = run.close_up.period
    first, last = (format_time(time_s)[:10] for time_s in (period.start_s, period.end_s - 1))
    return f"The days around the peak of net load, {first} to {last}, in full detail."


def reserves(run: RunData) -> Section:
    products = run.summary["reserves"]
    if not products:
        return Section("Reserves", ["This market buys no reserves."])
    columns = {
        "mean_requirement_mw": "Requirement (MW)",
        "mean_award_mw": "Award (MW)",
        "mean_shortage_mw": "Shortage (MW)",
        "deployed_mw": "Of it deployed (MW)",
        "mean_price": "Price ($/MWh)",
    }
    if not any(p["deployed_mw"] for p in products.values()):
        del columns["deployed_mw"]
    rows = [
        (name, p["stage"], *(number(p[key], 2) for key in columns), _coverage(p))
        for name, p in products.items()
    ]
    header = ("Product", "Stage", *columns.values())
    # The product that was shortest, or else most expensive, is the one to see first.
    first = ("mean_shortage_mw", "mean_price")
    order = sorted(products, key=lambda name: [-(products[name][key] or 0) for key in first])
    figures = {name: charts.reserve(run.traces, name, products[name]["stage"]) for name in order}
    blocks: list[Block] = [
        Choice("Product", figures),
        Table("Means in the last stage that buys each product", (*header, "Coverage"), rows),
        "Coverage is the share of the time that net load exceeded the first stage's forecast by no "
        "more than the requirement. An award may be below its requirement without a shortage where "
        "a faster product counts toward it. The chart adds up the shortages of all zones.",
    ]
    if "deployed_mw" in columns:
        blocks.append("Deployed reserve is missing because it is in use, and carries no penalty.")
    return Section("Reserves", blocks)


def _coverage(product: Mapping[str, Any]) -> str:
    return percent(product.get("coverage") if product["mean_requirement_mw"] else None)


def commitment(run: RunData) -> Section:
    if not run.store.system.thermal.any():
        return Section("Commitment", ["The system has no thermal units."])
    blocks: list[Block] = [
        commitment_charts.online({run.store.last.name: run.traces["online"]}),
        Table.of("Thermal units", run.summary["commitment"]),
    ]
    if (schedule := commitment_charts.schedule(run.close_up.period)).data:
        blocks += [close_up_note(run), schedule] if run.is_long else [schedule]
    return Section("Commitment", blocks)


def _unit_table(run: RunData) -> Table:
    system, hours = run.store.system, run.congestion.hours
    rows = []
    accounts = run.accounts.by_unit().sort_values("energy_mwh", ascending=False, kind="stable")
    for g, own in zip(accounts.index, accounts.to_dict("records"), strict=True):
        generates = (system.thermal[g] or system.renewable[g]) and system.p_max[g] > 0
        rows.append(
            (
                system.unit[g],
                system.fuel_or_kind[g],
                system.bus[g],
                number(system.p_max[g], 0),
                number(own["energy_mwh"], 0),
                percent(own["energy_mwh"] / (system.p_max[g] * hours) if generates else None),
                number(own["starts"] if system.thermal[g] else None, 0),
                *(number(own[key], 0) for key in ("revenue", "uplift", "cost", "profit")),
            )
        )
    header = ("Unit", "Fuel", "Bus", "Capacity (MW)", "Energy (MWh)", "Capacity factor", "Starts")
    money = ("Revenue ($)", "Uplift ($)", "Cost ($)", "Profit ($)")
    return Table("Every unit; click a heading to sort", (*header, *money), rows, sortable=True)


def units(run: RunData) -> Section:
    names = run.store.system.unit
    blocks: list[Block] = [_unit_table(run), *([close_up_note(run)] if run.is_long else [])]
    if len(run.units) < len(names):
        which = "furthest from their first plan" if run.store.stages[1:] else "that are largest"
        blocks.append(f"The chart offers the {len(run.units)} of {len(names):,} units {which}.")
    figures = {name: charts.unit(run.close_up, name) for name in names[run.units].tolist()}
    return Section("Units", [*blocks, Choice("Unit", figures)])


def forecasts(run: RunData) -> Section:
    errors = run.summary["forecast_error"]
    if not errors:
        return Section("Forecasts", ["A timeline of one stage has no actuals to compare with."])
    rows = [
        (stage, words(series), number(error["bias_mw"], 1), number(error["mae_mw"], 1))
        for stage, by_series in errors.items()
        for series, error in by_series.items()
    ]
    table = Table(
        "Forecast minus actual", ("Stage", "Series", "Bias (MW)", "Mean absolute error (MW)"), rows
    )
    if not any(map(charts.matters, run.traces["error"].values())):
        return Section("Forecasts", ["Every stage foresaw net load exactly.", table])
    return Section("Forecasts", [charts.forecast_errors(run.traces), table])


def congestion(run: RunData) -> Section:
    tally, system, last = run.congestion, run.store.system, run.store.last.name
    if not len(system.line):
        return Section("Congestion", ["The system is a copper plate: it has no lines."])
    blocks: list[Block] = []
    if np.ptp(tally.mean_lmp) > 0.005:
        blocks.append(total_charts.bus_prices(tally))
    if last not in tally.congested_hours:
        return Section("Congestion", ["The scenario dropped line flows from the results.", *blocks])
    congested = any(hours.any() for hours in tally.congested_hours.values())
    first: Block = total_charts.congested_lines(tally) if congested else "No line was congested."
    rows = [
        (
            system.line[k],
            f"{printable(system.from_bus[k])} → {printable(system.to_bus[k])}",
            number(system.limit[k]) if np.isfinite(system.limit[k]) else "none",
            percent(float(tally.peak_loading[k]), 0),
            number(tally.congested_hours[last][k], 1),
            number(tally.overload_mwh[k], 1),
        )
        for k in tally.worst_lines(total_charts.MOST_LINES)
    ]
    header = ("Line", "Buses", "Limit (MW)", "Peak loading", "Congested (h)", "Overload (MWh)")
    table = Table(f"Most congested and most loaded lines, {last}", header, rows)
    return Section("Congestion", [first, *blocks, table])


def reliability(run: RunData) -> Section:
    totals, events = run.summary["reliability"], run.store.events
    if not events and totals["loss_of_load_hours"] == 0:
        return Section("Reliability", ["No unit tripped and no load was shed."])
    largest = sorted(sorted(events, key=lambda event: -event.mw)[:_MOST_EVENTS])
    rows = [
        (format_time(e.time_s), e.kind.replace("_", " "), run.store.system.unit[e.unit], e.mw)
        for e in largest
    ]
    caption = (
        "Events" if largest == events else f"The {len(largest)} largest of {len(events)} events"
    )
    table = Table(caption, ("Time", "Event", "Unit", "MW"), rows)
    return Section("Reliability", [Table.of("Totals", totals), table])
