"""Mean LMPs on a map of the grid."""

import numpy as np
import plotly.graph_objects as go

from festivpy.cube.static import Static
from festivpy.report import style
from festivpy.report.style import label
from festivpy.report.totals import Congestion

_COLOURS = [(0, "#2166ac"), (0.5, "#f3efe4"), (1, "#b2182b")]
_LEAST_SPREAD = 0.5  # $/MWh each side of the median, so that rounding does not show as colour


def placed(system: Static) -> np.ndarray:
    return np.isfinite(system.latitude) & np.isfinite(system.longitude)


def price_map(congestion: Congestion) -> go.Figure:
    """Plain axes stand in for a map projection, which would need a download."""
    system, last = congestion.store.system, congestion.store.last.name
    shown = placed(system)
    lmp = congestion.mean_lmp[shown]
    note = "Means over time. A larger circle has more load."
    if np.ptp(lmp) < 0.005:
        note = f"The mean LMP is the same at every bus. {note}"
    if not shown.all():
        note += f" {np.count_nonzero(~shown):,} buses have no coordinates."
    chart = style.figure(f"Map of mean LMPs, {label(last)}", "", note=note, height=560)

    ends = np.column_stack([system.bus_positions(b) for b in (system.from_bus, system.to_bus)])
    congested = congestion.congested_hours.get(last, np.zeros(len(ends))) > 0
    for chosen, name, colour, width in (
        (~congested, "Line", "#c3cbd3", 1),
        (congested, "Line congested at times", style.INK, 3),
    ):
        if chosen.any():
            x, y = (
                np.column_stack([degrees[ends[chosen]], np.full(chosen.sum(), np.nan)]).ravel()
                for degrees in (system.longitude, system.latitude)
            )
            line = {"color": colour, "width": width}
            chart.add_scatter(x=x, y=y, name=name, mode="lines", line=line, hoverinfo="skip")

    load = np.maximum(system.load_weight[shown], 0)
    size_px = (7 + 12 * np.sqrt(load / (load.max() or 1))) * (1 if len(lmp) < 300 else 0.55)
    middle = float(np.median(lmp))
    spread = max(float(np.percentile(abs(lmp - middle), 98)), _LEAST_SPREAD)
    chart.add_scatter(
        x=system.longitude[shown],
        y=system.latitude[shown],
        text=[label(bus) for bus in system.node[shown]],
        hovertemplate="Bus %{text}: %{marker.color:,.2f} per MWh<extra></extra>",
        name="Bus",
        showlegend=False,
        mode="markers",
        marker={
            "color": lmp,
            "size": size_px,
            "opacity": 1,
            "colorscale": _COLOURS,
            "cmin": middle - spread,
            "cmax": middle + spread,
            "line": {"color": style.MUTED, "width": 0.6},
            "colorbar": {"title_text": "$/MWh", "thickness": 14, "len": 0.75, "y": 0.38},
        },
    )
    stretch = 1 / np.cos(np.radians(np.clip(system.latitude[shown].mean(), -80, 80)))
    chart.update_xaxes(visible=False)
    return chart.update_yaxes(visible=False, scaleanchor="x", scaleratio=stretch)
