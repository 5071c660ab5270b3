"""The sections on prices, costs and payments."""

import numpy as np

from festivpy.report import money_charts as charts
from festivpy.report import style, total_charts
from festivpy.report.blocks import Block, Section, Table
from festivpy.report.operation_sections import close_up_note
from festivpy.report.run_data import RunData
from festivpy.report.words import number, percent, words

_PARTIES = {
    "load": "Load pays",
    "suppliers": "Suppliers get",
    "network": "The network gets",
    "operator": "The operator gets",
}


def prices(run: RunData) -> Section:
    lmp = run.traces["lmp"]
    blocks: list[Block] = [charts.prices(run.traces)]
    if run.is_long:
        blocks += [close_up_note(run), charts.prices(run.close_up)]
    rows = []
    for stage, mean in run.summary["prices"]["mean_lmp_by_stage"].items():
        marks = np.nanpercentile(lmp[stage].values, (0, 5, 50, 95, 100))
        rows.append((stage, *(number(price, 2) for price in (mean, *marks))))
    header = ("Stage", "Mean", "Lowest", "5%", "Median", "95%", "Highest")
    blocks += [
        charts.price_duration(lmp, style.stage_colours(lmp), "Price duration"),
        Table("LMP weighted by load ($/MWh)", header, rows),
    ]
    return Section("Prices", blocks)


def costs(run: RunData) -> Section:
    cost = run.summary["cost"]
    rows = [
        (words(part), number(value, 0), percent(value / cost["total"] if cost["total"] else None))
        for part, value in cost.items()
    ]
    table = Table(f"Cost in {run.store.last.name}", ("Part", "$", "Share"), rows)
    return Section("Costs", [charts.costs(run.traces), table])


def settlement(run: RunData) -> Section:
    accounts = run.accounts.by_fuel().sort_values("revenue", ascending=False).rename(columns=words)
    active = accounts[(accounts.abs() > 0.005).any(axis=1)]
    lines = [
        (f"{_PARTIES.get(party, party)}: {words(line)}", number(value, 0))
        for party in sorted(run.summary["settlement_lines"], key=lambda party: party != "load")
        for line, value in run.summary["settlement_lines"][party].items()
    ]
    rows = [(fuel, *(number(value, 0) for value in row)) for fuel, *row in accounts.itertuples()]
    blocks: list[Block] = [
        "The first stage's awards are paid its prices, and the last stage's deviations from them "
        "are paid the last stage's. Load payments are the sum of the other totals.",
        Table.of("Totals ($)", run.summary["settlement"], digits=0),
        Table("By line ($)", (), lines),
        total_charts.bars(
            "Suppliers' accounts by fuel", "$", list(active.index), dict(active.items())
        ),
        Table("Suppliers' accounts ($)", ("Fuel", *accounts.columns), rows),
    ]
    if run.summary["settlement"]["load_payments"] < 0 < run.summary["energy_mwh"]["shed"]:
        why = "Load that was bought ahead and then shed is paid back at the last stage's price."
        blocks.insert(1, f"Load payments are negative. {why}")
    return Section("Settlement", blocks)
