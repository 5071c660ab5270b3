"""The sections on prices, costs and payments."""

from collections.abc import Iterator

import numpy as np

from festivpy.analysis.compare import OPERATING_PARTS, PENALTY_PARTS
from festivpy.analysis.explain.interval import TOLERANCE_MW, Interval
from festivpy.analysis.explain.phrases import mw
from festivpy.report import money_charts as charts
from festivpy.report import style, total_charts
from festivpy.report.blocks import Block, Section, Table
from festivpy.report.operation_charts import lines
from festivpy.report.operation_sections import close_up_note
from festivpy.report.overview import subtotals
from festivpy.report.price_map import placed, price_map
from festivpy.report.run_data import RunData
from festivpy.report.series import Series
from festivpy.report.words import number, percent, words
from festivpy.system.clock import format_time

_SPREAD = ("Mean", "Lowest", "5%", "Median", "95%", "Highest")
_PARTIES = {
    "load": "Load pays",
    "suppliers": "Suppliers get",
    "network": "The network gets",
    "operator": "The operator gets",
}


def prices(run: RunData) -> Section:
    lmp, settling = run.traces["lmp"], (run.store.first.name, run.store.last.name)
    blocks: list[Block] = [charts.prices(run.traces)]
    if run.is_long:
        blocks += [close_up_note(run), charts.prices(run.close_up)]
    rows = [
        (stage, "yes" if stage in settling else "no, advisory", *_spread(mean, lmp[stage]))
        for stage, mean in run.summary["prices"]["mean_lmp_by_stage"].items()
    ]
    blocks += [
        charts.stage_price_duration(lmp, "Price duration"),
        Table("LMP weighted by load ($/MWh)", ("Stage", "Settles", *_SPREAD), rows),
        *_advisory_notes(run),
        *_areas(run),
    ]
    if np.count_nonzero(placed(run.store.system)) > 1:
        blocks.append(price_map(run.congestion))
    return Section("Prices", blocks)


def _spread(mean: float | None, lmp: Series) -> list[str]:
    return [number(p, 2) for p in (mean, *np.nanpercentile(lmp.values, (0, 5, 50, 95, 100)))]


def _advisory_notes(run: RunData) -> Iterator[str]:
    store = run.store
    for stage in store.stages[1:-1]:
        note = f"Nobody pays {stage.name}'s prices: it only guides commitment, on its own forecast."
        lmp = run.traces["lmp"][stage.name]
        peak_s = lmp.start_s + int(np.nanargmax(lmp.values)) * lmp.step_s
        at = Interval.at(store, stage, peak_s)
        shed_mw, short_mw = at["shed"].sum(), at["shortage"].sum()
        if max(shed_mw, short_mw) > TOLERANCE_MW:
            feared = f"shed {mw(shed_mw)}" if shed_mw > TOLERANCE_MW else "be short of reserve"
            real_mw = at.in_stage(store.last)["shed"].sum()
            came = f"shed {mw(real_mw)}" if real_mw > TOLERANCE_MW else "served all load"
            note += (
                f" Its highest price, at {format_time(peak_s)}, holds a penalty: it expected to "
                f"{feared}. {store.last.name} then {came}."
            )
        yield note


def _areas(run: RunData) -> list[Block]:
    lmp, load = run.traces["area_lmp"], run.traces["area_load"]
    if not lmp:
        return []
    if np.nanmax(np.ptp([series.values for series in lmp.values()], axis=0)) < 0.005:
        return [f"All {len(lmp)} areas had the same LMP in every interval."]
    rows = []
    for area, series in lmp.items():
        weight = np.nansum(load[area].values, dtype=float)
        paid = np.nansum(series.values * load[area].values, dtype=float)
        rows.append((area, *_spread(paid / weight if weight > 0 else None, series)))
    last = run.store.last.name
    largest = sorted(lmp, key=lambda area: -np.nansum(load[area].values))[: len(style.PALETTE)]
    drawn = {area: series for area, series in lmp.items() if area in largest}
    note = f"The {len(drawn)} areas with the most load." * (len(drawn) < len(lmp))
    chart = lines(f"LMP by area, {style.label(last)}", "$/MWh", drawn, note)
    chart.update_layout(legend_title_text="Area")
    return [
        charts.cut_spikes(chart, [series.thinned() for series in drawn.values()]),
        Table(f"LMP by area in {last}, weighted by load ($/MWh)", ("Area", *_SPREAD), rows),
    ]


def costs(run: RunData) -> Section:
    cost = run.summary["cost"]
    operating, penalties = subtotals(cost)
    amounts = [
        *((words(part), cost[part]) for part in OPERATING_PARTS),
        ("Operating cost", operating),
        *((words(part), cost[part]) for part in PENALTY_PARTS),
        ("Penalties", penalties),
        ("Total cost", cost["total"]),
    ]
    rows = [
        (name, number(value, 0), percent(value / cost["total"] if cost["total"] else None))
        for name, value in amounts
    ]
    bold = len(OPERATING_PARTS), len(rows) - 2, len(rows) - 1
    table = Table(f"Cost in {run.store.last.name}", ("Part", "$", "Share"), rows, subtotals=bold)
    return Section("Costs", [charts.costs(run.traces), table])


def settlement(run: RunData) -> Section:
    accounts = run.accounts.by_fuel().sort_values("revenue", ascending=False).rename(columns=words)
    active = accounts[(accounts.abs() > 0.005).any(axis=1)]
    payments = [
        (f"{_PARTIES.get(party, party)}: {words(line)}", number(value, 0))
        for party in sorted(run.summary["settlement_lines"], key=lambda party: party != "load")
        for line, value in run.summary["settlement_lines"][party].items()
    ]
    rows = [(fuel, *(number(value, 0) for value in row)) for fuel, *row in accounts.itertuples()]
    blocks: list[Block] = [
        "The first stage's awards are paid its prices, and the last stage's deviations from them "
        "are paid the last stage's. Uplift makes up a thermal unit's loss over a day.",
        Table.of("Totals ($)", run.summary["settlement"], digits=0),
        Table("By kind of payment ($)", (), payments),
        total_charts.bars(
            "Suppliers' accounts by fuel", "$", list(active.index), dict(active.items())
        ),
        Table("Suppliers' accounts ($)", ("Fuel", *accounts.columns), rows),
    ]
    if run.summary["settlement"]["load_payments"] < 0 < run.summary["energy_mwh"]["shed"]:
        why = "Load that was bought ahead and then shed is paid back at the last stage's price."
        blocks.insert(1, f"Load payments are negative. {why}")
    return Section("Settlement", blocks)
