"""The section on losses."""

from collections.abc import Iterator

from festivpy.report import operation_charts
from festivpy.report.blocks import Section
from festivpy.report.run_data import RunData
from festivpy.report.words import dollars, number

CHARTED = ("losses",)


def sections(run: RunData) -> Iterator[Section]:
    if not run.store.has(run.store.last, "losses"):
        return
    energy_mwh = run.summary["energy_mwh"]
    share = (
        f", {energy_mwh['losses'] / energy_mwh['load']:.1%} of the load"
        if energy_mwh["load"]
        else ""
    )
    text = (
        f"The lines lost {number(energy_mwh['losses'])} MWh{share}. Prices carry the marginal "
        "loss, which is about twice the average. That leaves a loss surplus of "
        f"{dollars(run.summary['settlement']['loss_surplus'])}."
    )
    chart = operation_charts.lines("Losses on AC lines", "MW", run.traces["losses"])
    yield Section("Losses", [text, chart])
