"""Charts of which thermal units ran."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np
import plotly.graph_objects as go

from festivpy.analysis.measures import is_running
from festivpy.cube.period import Period
from festivpy.cube.store import Day
from festivpy.report import style
from festivpy.report.series import Series
from festivpy.report.style import label, steps
from festivpy.system.clock import format_time
from festivpy.system.units import Phase

MOST_UNITS = 60
_ROW_PX = 14
_PANELS = {"units": "Online units", "capacity": "Online capacity (MW)", "idle": "Idle NSR units"}
_OFF, _PLANNED, _ADDED, _CHANGING, _OUT = range(5)


def online(runs: Mapping[str, Mapping[str, Series]]) -> go.Figure:
    """A line for each run in three panels, after Li et al.'s Fig. 5."""
    note = "Idle NSR units are off, and start fast enough for non-spinning reserve (NSR)."
    finest = min((series["units"] for series in runs.values()), key=lambda s: s.step_s)
    chart = style.time_figure("Thermal units online and idle", "", finest, note, height=620)
    shared = go.layout.YAxis(chart.layout.yaxis, rangemode="tozero")
    for k, (key, title) in enumerate(_PANELS.items(), 1):
        top = 1 - 0.35 * (k - 1)
        chart.layout[f"yaxis{k}"] = go.layout.YAxis(
            shared, title_text=title, domain=(max(top - 0.3, 0), top)
        )
        for name, colour in style.colours(runs).items():
            trace = steps(runs[name][key], label(name), colour, yaxis=f"y{k}", showlegend=k == 1)
            chart.add_trace(trace.update(legendgroup=label(name)))
    return chart.update_layout(xaxis_anchor="y3", hoversubplots="axis", showlegend=len(runs) > 1)


def schedule(period: Period) -> go.Figure:
    """A bar for each stretch in which a unit ran or was out. Base load is at the top."""
    store = period.store
    first, step_s = label(store.first.name), store.last.resolution_s
    states = np.zeros(((period.end_s - period.start_s) // step_s, len(store.system.unit)), "i1")
    for day in period:
        begin, end = ((time_s - period.start_s) // step_s for time_s in (day.start_s, day.end_s))
        states[begin:end] = _states(day)
    used = np.flatnonzero(states.any(axis=0))
    changes = np.count_nonzero(np.diff(states[:, used], axis=0), axis=0)
    shown = used[np.lexsort((-store.system.p_max[used], -changes))[:MOST_UNITS]]
    hours = np.isin(states[:, shown], (_PLANNED, _ADDED)).sum(axis=0)
    shown = shown[np.lexsort((shown, -hours))]

    note = "Thermal units that stayed off throughout are left out."
    if len(shown) < len(used):
        note = f"The {len(shown)} that started and stopped most, of {len(used):,} units in use."
    chart = style.figure("Commitment", "", note=note, height=150 + _ROW_PX * max(len(shown), 5))
    names = [label(name) for name in store.system.unit[shown]]
    stretches = [
        (name, *s) for name, g in zip(names, shown, strict=True) for s in _stretches(states[:, g])
    ]
    for state, name, colour in (
        (_PLANNED, f"Online, planned by {first}", style.PALETTE[0]),
        (_ADDED, "Online, added later", style.PALETTE[1]),
        (_CHANGING, "Starting or stopping", "#b8c1ca"),
        (_OUT, "On outage", style.ALARM),
    ):
        if bars := [
            (unit, period.start_s + begin * step_s, period.start_s + end * step_s)
            for unit, own, begin, end in stretches
            if own == state
        ]:
            chart.add_bar(
                y=[unit for unit, _, _ in bars],
                base=[format_time(begin_s) for _, begin_s, _ in bars],
                x=[1000 * (end_s - begin_s) for _, begin_s, end_s in bars],
                hovertext=[f"{u}: {format_time(b)} to {format_time(e)}" for u, b, e in bars],
                hoverinfo="text+name",
                name=name,
                orientation="h",
                marker_color=colour,
            )
    chart.update_xaxes(type="date", range=(format_time(period.start_s), format_time(period.end_s)))
    chart.update_yaxes(type="category", categoryarray=names[::-1], dtick=1, tickfont_size=10)
    return chart.update_layout(barmode="overlay", bargap=0.25, yaxis_showgrid=False)


def _states(day: Day) -> np.ndarray:
    first, phase = day.store.first, day.binding(day.store.last, "phase")
    planned = is_running(day.on_last_grid(first, day.binding(first, "phase")))
    online = phase == Phase.ONLINE
    tests = [phase == Phase.OFF, phase == Phase.OUTAGE, online & planned, online]
    return np.select(tests, [_OFF, _OUT, _PLANNED, _ADDED], _CHANGING) * day.system.thermal


def _stretches(states: np.ndarray) -> Iterator[tuple[int, int, int]]:
    """The state, first interval and end of each stretch."""
    edges = [0, *(np.flatnonzero(np.diff(states)) + 1).tolist(), len(states)]
    return ((int(states[begin]), begin, end) for begin, end in pairwise(edges))
