"""The report of one run."""

from collections.abc import Mapping
from typing import Any

from festivpy.hooks import Hook, gathered
from festivpy.report import money_sections, operation_sections
from festivpy.report.blocks import Headline, Section, View
from festivpy.report.run_data import RunData
from festivpy.report.solver_section import solver
from festivpy.report.words import dollars, number, percent


def run_view(name: str, run: RunData) -> View:
    summary, system = run.summary, run.store.system
    period = summary["period"]
    subtitle = (
        f"Scenario {summary['scenario']} · timeline {summary['timeline']} "
        f"({' → '.join(summary['stages'])}) · {period['start']} to {period['end']} · "
        f"units: {len(system.unit):,} · buses: {len(system.node):,}"
    )
    sections = [
        Section("Overview", [_headline(summary)]),
        operation_sections.generation(run),
        money_sections.prices(run),
        operation_sections.reserves(run),
        operation_sections.units(run),
        operation_sections.forecasts(run),
        operation_sections.congestion(run),
        operation_sections.reliability(run),
        money_sections.costs(run),
        money_sections.settlement(run),
        *gathered(Hook.REPORT, run),
        solver(run),
    ]
    partial = f"Partial run: {period['days']} of {period['planned_days']} days are finished."
    return View(name, subtitle, [partial] if period["partial"] else [], sections)


def _headline(summary: Mapping[str, Any]) -> Headline:
    energy, total, paid = summary["energy_mwh"], summary["cost"]["total"], summary["settlement"]
    days, lmp = summary["period"]["days"], summary["prices"]["mean_lmp_by_stage"]
    first, last = next(iter(lmp)), next(reversed(lmp))
    lmp_remark = f"per MWh in {last}" + f"; {dollars(lmp[first], 2)} in {first}" * (first != last)
    unit_cost = total / energy["load"] if energy["load"] else None
    gaps = [stage["worst_gap"] for stage in summary["stages"].values()]
    lost_hours = number(summary["reliability"]["loss_of_load_hours"])
    return Headline(
        [
            ("Total cost", dollars(total), f"{dollars(unit_cost, 2)} per MWh of load"),
            ("Mean LMP", dollars(lmp[last], 2), lmp_remark),
            (
                "Load payments",
                dollars(paid["load_payments"]),
                f"{dollars(paid['uplift'])} is uplift",
            ),
            ("Congestion rent", dollars(paid["congestion_rent"]), "part of load payments"),
            ("Load", f"{number(energy['load'], 0)} MWh", f"in {days} day{'s' * (days != 1)}"),
            ("Load shed", f"{number(energy['shed'])} MWh", f"{lost_hours} h of lost load"),
            ("Curtailed", f"{number(energy['curtailed'], 0)} MWh", "of renewable energy"),
            ("Worst solver gap", percent(None if None in gaps else max(gaps), 2), "of any run"),
        ]
    )
