"""The section on how the run was made, and how well it was solved."""

import json

import numpy as np
import plotly.graph_objects as go

from festivpy.cube.store import Store
from festivpy.report import style
from festivpy.report.blocks import Block, Section, Table
from festivpy.report.run_data import RunData
from festivpy.report.words import number, percent
from festivpy.system.clock import format_duration

_MOST_RUNS = 400  # of each stage


def solver(run: RunData) -> Section:
    store, stages = run.store, run.summary["stages"]
    rows = [
        (
            name,
            stage["runs"],
            *(number(stage[key], 1) for key in ("seconds", "solver_seconds")),
            *(percent(stage[key], 3) for key in ("mean_gap", "worst_gap")),
            number(stage["gap_dollars"], 0),
        )
        for name, stage in stages.items()
    ]
    header = ("Stage", "Runs", "Time (s)", "In solver (s)", "Mean gap", "Worst gap", "Gap ($)")
    blocks: list[Block] = [
        "A gap is how far a run's objective, look-ahead included, may be above the optimum.",
        Table("Solver gaps", header, rows),
    ]
    if (chart := _gaps(store)).data:
        blocks.append(chart)
    timeline = [
        (s.name, *map(format_duration, (s.every_s, s.resolution_s, s.horizon_s, s.lead_s)))
        for s in store.stages
    ]
    blocks.append(Table("Timeline", ("Stage", "Every", "Resolution", "Horizon", "Lead"), timeline))
    blocks.append(Table("Made with", (), list(json.loads(store.attrs["versions"]).items())))
    if seams := run.summary["seams"]:
        keys = ("time", "power_mw", "units_in_other_phase", "energy_mwh")
        header_of_seams = ("Time", "Output (MW)", "Units in another phase", "Storage (MWh)")
        jumps = [[seam[key] for key in keys] for seam in seams]
        blocks.append(Table("Jumps where partitions join", header_of_seams, jumps))
    return Section("Solver", blocks)


def _gaps(store: Store) -> go.Figure:
    note = f"Runs with a gap; at most the {_MOST_RUNS} worst of each stage."
    chart = style.figure("Proven gap of each run", "% of the objective", note=note, height=300)
    for stage, colour in style.stage_colours(stage.name for stage in store.stages).items():
        gap = store.read(stage, "gap")
        worst = np.argsort(-gap)[: min(_MOST_RUNS, np.count_nonzero(gap > 1e-9))]
        if worst.size:
            times_ms = store.run_starts_s[stage][worst] * 1000.0
            points = {"mode": "markers", "marker_color": colour, "name": style.label(stage)}
            chart.add_scatter(x=times_ms, y=100 * gap[worst], **points)
    chart.update_yaxes(rangemode="tozero", hoverformat=".3~f")
    return chart.update_xaxes(type="date")
