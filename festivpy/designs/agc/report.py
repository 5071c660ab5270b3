"""The section on control performance."""

from collections.abc import Iterator

import numpy as np

from festivpy.cube.period import Period
from festivpy.cube.store import Day
from festivpy.designs.agc.steps import has_agc, mean_ace_mw, steps_of
from festivpy.designs.agc.summary import comparison_rows
from festivpy.report import operation_charts
from festivpy.report.blocks import Block, Section, Table
from festivpy.report.run_data import RunData
from festivpy.report.series import Reading, Series, Traces
from festivpy.report.words import number
from festivpy.system.clock import HOUR, MINUTE, format_duration, format_time

_MOST_UNITS = 15


def sections(run: RunData) -> Iterator[Section]:
    if not has_agc(run.store):
        return
    system, agc = run.store.system, run.summary["agc"]
    text = (
        f"AGC acts every {format_duration(int(system.agc_step))}. The area control error (ACE) is "
        "output less load and losses. CPS2 is the share of ten-minute windows in which its mean "
        f"stays within {number(float(system.agc_l10))} MW. Absolute ACE is also called AACEE."
    )
    if agc["synthetic_variability"]:
        text += " The variability within each dispatch interval is synthetic."
    rows = [(label, number(value, 1)) for label, value in comparison_rows(run.summary)]
    traces = Traces(Period.of(run.store), _windows).read()
    blocks: list[Block] = [
        text,
        Table("Control performance", (), rows),
        operation_charts.lines("ACE by ten-minute window", "MW", traces["ace"]),
        _worst_hour(run, traces["ace"]),
    ]
    if by_unit := sorted(agc["mileage_by_unit_mw"].items(), key=lambda item: -item[1]):
        rows = [(unit, number(mw, 0)) for unit, mw in by_unit[:_MOST_UNITS]]
        blocks.append(Table("The units that regulate most", ("Unit", "Mileage (MW)"), rows))
    yield Section("Regulation", blocks)


def _windows(day: Day) -> Iterator[Reading]:
    ace_mw, step_s = steps_of(day, "ace"), int(day.system.agc_step)
    means_mw = mean_ace_mw(ace_mw, step_s, 10 * MINUTE)
    yield "ace", "highest", ace_mw.reshape(len(means_mw), -1).max(axis=1)
    yield "ace", "mean", means_mw
    yield "ace", "lowest", ace_mw.reshape(len(means_mw), -1).min(axis=1)


def _worst_hour(run: RunData, windows: dict[str, Series]) -> Block:
    means, step_s = windows["mean"], int(run.store.system.agc_step)
    worst_s = means.start_s + int(np.nanargmax(abs(means.values))) * means.step_s
    start_s = worst_s - worst_s % HOUR
    day = next(day for day in run.store.days() if start_s < day.end_s)
    first = (start_s - day.start_s) // step_s
    ace = Series(start_s, step_s, steps_of(day, "ace")[first : first + HOUR // step_s])
    title = f"ACE at every step of the worst hour, from {format_time(start_s)}"
    return operation_charts.lines(title, "MW", {"ACE": ace})
