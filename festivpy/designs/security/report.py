"""The section on security limits and on reserve that the network could not deliver."""

from collections.abc import Iterator

from festivpy.errors import printable
from festivpy.report import operation_charts
from festivpy.report.blocks import Block, Section
from festivpy.report.run_data import RunData
from festivpy.report.summary_tables import tables
from festivpy.report.words import number

_MOST_NAMES = 10
CHARTED = ("violation",)


def sections(run: RunData) -> Iterator[Section]:
    blocks: list[Block] = []
    if analysis := run.summary.get("deliverability"):
        last = run.store.last.name
        blocks.append(
            "The violation is the overload to be expected if a unit trips and reserve replaces it. "
            f"It adds up to {number(analysis['violation_mwh'])} MWh."
        )
        if operation_charts.matters(violation := run.traces["violation"][last]):
            blocks.append(operation_charts.lines("Violation after a trip", "MW", {last: violation}))
        blocks += tables("Contingency analysis", analysis)
    if security := run.summary.get("security"):
        blocks += tables("Security limits", security)
        if radial := security["radial_lines"]:
            names = ", ".join(map(printable, radial[:_MOST_NAMES]))
            more = f" and {len(radial) - _MOST_NAMES:,} more" if radial[_MOST_NAMES:] else ""
            blocks.append(f"Not contingencies, as their loss splits the grid: {names}{more}.")
    if blocks:
        yield Section("Deliverability", blocks)
