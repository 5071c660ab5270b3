"""A slow and a fast unit of a texas-nsr day: python texas_trajectories.py CUBE.h5 PICTURE.png

Needs matplotlib, which festivpy does not install.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import festivpy

STARTING = 1
PANELS = (("Slow unit, 5 h start", 60, 10), ("Fast unit, 15 min start", 3, 2))  # steps, hours shown

results = festivpy.open_results(sys.argv[1])
plan, actual = results.binding("druc"), results.binding("rted")
starting = actual.phase.transpose("unit", "time").to_numpy() == STARTING

figure, axes = plt.subplots(1, 2, figsize=(9, 3), layout="constrained")
for ax, (title, steps, hours) in zip(axes, PANELS, strict=True):
    # The day's first whole start that takes this many five-minute steps.
    first, g = min(
        (begin, g)
        for g, row in enumerate(starting)
        for begin, end in np.flatnonzero(np.diff(row, prepend=False, append=False)).reshape(-1, 2)
        if end - begin == steps and begin >= 6
    )
    unit = actual.unit[g].item()
    for data, label, style in ((plan, "Day-ahead plan", "--"), (actual, "Real-time dispatch", "-")):
        power = data.power.sel(unit=unit).to_numpy()
        edges_h = np.linspace(0, 24, len(power) + 1)
        ax.stairs(power, edges_h, baseline=None, label=label, linestyle=style, linewidth=1.5)
    ax.axhline(results.system.p_min[g].item(), color="grey", linewidth=0.7, label="Minimum output")
    from_h = max(first / 12 - hours / 5, 0)
    ax.set(title=f"{title} ({unit})", xlabel="Hour", ylabel="MW", xlim=(from_h, from_h + hours))
axes[0].legend(frameon=False)
figure.savefig(sys.argv[2], dpi=100)
