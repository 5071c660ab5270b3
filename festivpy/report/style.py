"""What all charts share: layout, colours and safe labels."""

import html
import re
from collections.abc import Iterable
from itertools import cycle
from typing import Any

import numpy as np
import plotly.graph_objects as go

from festivpy.errors import printable
from festivpy.report.series import Series
from festivpy.system.clock import DAY, HOUR, MINUTE, format_time

INK, MUTED, GRID, ALARM, SHADE = "#1c2733", "#66727f", "#e8ecf0", "#d1242f", "#cfe0f0"
# Okabe and Ito's colours, which most colour-blind readers tell apart, and three more.
PALETTE = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"]
PALETTE += ["#7a5195", "#8c8c3a", "#66727f"]

# From the bottom of a stack to its top.
_FUELS = {
    r"nuc|uranium": "#8e6bb0",
    r"coal|lignite": "#55504d",
    r"geo|bio|wood": "#8c8c3a",
    r"hydro\b|water": "#3d85c6",
    r"gas|\bng\b|thermal": "#e58a4e",
    r"oil|diesel": "#9c4a3c",
    r"wind|renewable": "#6dbf9e",
    r"solar|\bpv\b|\bsun\b": "#f5cf4f",
    r"storage|batter": "#d670ad",
}
_AXIS = {"gridcolor": GRID, "zerolinecolor": "#b8c1ca", "automargin": True, "title_standoff": 8}
_AXIS |= {"ticklabelstandoff": 5}


def label(name: object) -> str:
    """A name from the data, escaped: plotly reads tags, `$…$` and `%{…}` in a label."""
    text = html.escape(printable(name), quote=False)
    return text.replace("$", "&#36;").replace("%{", "&#37;{")


def figure(title: str, y_title: str, *, note: str = "", height: int = 380) -> go.Figure:
    """Titles are markup, so names in them must have been through `label`."""
    heading = {"text": title, "font_size": 15, "x": 0, "xref": "paper", "y": 1, "yanchor": "top"}
    subtitle = {"text": note, "font": {"size": 12, "color": MUTED}}
    return go.Figure(
        layout={
            "template": "none",
            "title": heading | {"subtitle": subtitle, "pad_t": 22},
            "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
            "colorway": PALETTE,
            "height": height,
            "margin": {"l": 64, "r": 195, "t": 76, "b": 44},
            "showlegend": True,
            "hoverlabel_namelength": -1,
            "xaxis": _AXIS,
            "yaxis": _AXIS | {"title_text": y_title, "tickformat": ",~f", "hoverformat": ",.2~f"},
        }
    )


def time_figure(title: str, y_title: str, like: Series, note: str = "", **more: Any) -> go.Figure:
    """Says in its subtitle when series such as `like` are drawn as means."""
    thinned = like.thinned()
    if thinned.is_thinned:
        words = {DAY: "Daily", HOUR: "Hourly"}
        width = words.get(thinned.step_s, f"{thinned.step_s // MINUTE}-minute")
        note = f"{width} means. {note}"
    chart = figure(title, y_title, note=note.strip(), **more)
    return chart.update_layout(xaxis_type="date", hovermode="x unified")


def steps(series: Series, name: str, colour: str, width: float = 1.5, **more: Any) -> go.Scatter:
    """Each value holds over its interval. A start and a step stand in for the list of times."""
    series = series.thinned()
    return go.Scatter(
        x0=format_time(series.start_s),
        dx=series.step_s * 1000,
        y=np.append(series.values, series.values[-1]),
        name=name,
        mode="lines",
        line={"shape": "hv", "color": colour, "width": width},
        **more,
    )


def colours(names: Iterable[str]) -> dict[str, str]:
    return dict(zip(names, cycle(PALETTE)))


def stage_colours(stages: Iterable[str]) -> dict[str, str]:
    """The last stage is always blue, and the first, if it is another, orange."""
    *earlier, last = stages
    return dict(zip(earlier, cycle(PALETTE[1:]))) | {last: PALETTE[0]}


def fuel_colours(fuels: Iterable[str]) -> dict[str, str]:
    """Customary colours, in stacking order. A fuel that we do not know takes a spare one."""
    left, chosen = list(fuels), {}
    for pattern, colour in _FUELS.items():
        if fuel := next((f for f in left if re.search(pattern, f, re.IGNORECASE)), None):
            chosen[fuel] = colour
            left.remove(fuel)
    return chosen | colours(left)
