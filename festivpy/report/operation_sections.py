"""The sections on what the system did."""

import numpy as np

from festivpy.report import operation_charts as charts
from festivpy.report import total_charts
from festivpy.report.blocks import Block, Choice, Section, Table
from festivpy.report.run_data import RunData
from festivpy.report.text import printable
from festivpy.report.words import number, percent, words
from festivpy.system.clock import format_time

_MOST_EVENTS = 20


def generation(run: RunData) -> Section:
    last, by_fuel = run.store.last.name, run.summary["energy_by_fuel_mwh"]
    blocks: list[Block] = [charts.generation(run.traces, last)]
    if run.is_long:
        blocks += [close_up_note(run), charts.generation(run.close_up, last)]
    total_mwh = sum(by_fuel.values())
    rows = [
        (fuel, number(mwh, 0), percent(mwh / total_mwh if total_mwh else None))
        for fuel, mwh in sorted(by_fuel.items(), key=lambda item: -item[1])
    ]
    blocks += [
        Table("Net output", ("Fuel", "MWh", "Share"), rows),
        Table.of("Energy (MWh)", run.summary["energy_mwh"]),
        Table.of("Thermal units", run.summary["commitment"]),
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
    means = ("mean_requirement_mw", "mean_award_mw", "mean_shortage_mw", "mean_price")
    rows = [
        (name, p["stage"], *(number(p[key], 2) for key in means), percent(p.get("coverage")))
        for name, p in products.items()
    ]
    header = ("Product", "Stage", "Required (MW)", "Awarded (MW)", "Short (MW)", "Price ($/MWh)")
    # The product that was shortest, or else most expensive, is the one to see first.
    order = sorted(products, key=lambda name: [-(products[name][key] or 0) for key in means[2:]])
    figures = {name: charts.reserve(run.traces, name, products[name]["stage"]) for name in order}
    blocks: list[Block] = [
        Choice("Product", figures),
        Table("Means in the last stage that buys each product", (*header, "Coverage"), rows),
        "Coverage is the share of the time that net load exceeded the first stage's forecast by no "
        "more than the requirement. An award may be below its requirement without a shortage where "
        "a faster product counts toward it. The chart adds up the shortages of all zones.",
    ]
    return Section("Reserves", blocks)


def units(run: RunData) -> Section:
    names = run.store.system.unit
    blocks: list[Block] = [close_up_note(run)] if run.is_long else []
    if len(run.units) < len(names):
        which = "furthest from their first plan" if run.store.stages[1:] else "that are largest"
        blocks.append(f"The {len(run.units)} of {len(names):,} units {which}.")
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
    table = Table("Forecast minus actual", ("Stage", "Series", "Bias (MW)", "MAE (MW)"), rows)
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
            percent(tally.peak_loading[k], 0),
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
    rows = [(format_time(e.time_s), e.kind, run.store.system.unit[e.unit], e.mw) for e in largest]
    caption = (
        "Events" if largest == events else f"The {len(largest)} largest of {len(events)} events"
    )
    table = Table(caption, ("Time", "Event", "Unit", "MW"), rows)
    return Section("Reliability", [Table.of("Totals", totals), table])
