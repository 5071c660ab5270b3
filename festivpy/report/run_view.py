"""The report of one run."""

from festivpy.analysis.caveats import fragile_prices, missed_gaps
from festivpy.hooks import Hook, gathered
from festivpy.report import money_sections, operation_sections
from festivpy.report.blocks import View
from festivpy.report.costliest import costliest
from festivpy.report.day_picker import day_by_day
from festivpy.report.overview import overview
from festivpy.report.run_data import RunData
from festivpy.report.solver_section import solver
from festivpy.report.words import counted


def run_view(name: str, run: RunData) -> View:
    summary, system = run.summary, run.store.system
    period, buses = summary["period"], len(system.node)
    subtitle = (
        f"Scenario {summary['scenario']} · timeline {summary['timeline']} · "
        f"{period['start']} to {period['end']} · {counted(len(system.unit), 'unit')} at "
        f"{buses:,} bus{'es' * (buses != 1)}"
    )
    sections = [
        overview(run),
        costliest(run),
        *([day_by_day(run)] if period["days"] > 1 else []),
        operation_sections.generation(run),
        money_sections.prices(run),
        operation_sections.commitment(run),
        operation_sections.units(run),
        operation_sections.reserves(run),
        operation_sections.reliability(run),
        operation_sections.congestion(run),
        operation_sections.forecasts(run),
        money_sections.costs(run),
        money_sections.settlement(run),
        *gathered(Hook.REPORT, run),
        solver(run),
    ]
    partial = f"partial run: {period['days']} of {period['planned_days']} days are finished"
    notes = filter(
        None, (partial * period["partial"], missed_gaps(summary), fragile_prices(summary))
    )
    return View(name, subtitle, [f"{note[0].upper()}{note[1:]}." for note in notes], sections)
