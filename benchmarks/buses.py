"""How the time of a day grows with the buses: three units on a synthetic radial grid."""

import argparse
import random
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from pages import table

import festivpy

LOAD_MW = 1000
SCENARIO = """
timeline = "ercot"
start = 2024-01-01
days = 1
system.path = "."
series.actual = "actual.csv"
series.day_ahead.method = "perfect"
series.hour_ahead.method = "perfect"
"""


def write_grid(folder: Path, n_buses: int) -> None:
    """A random tree with equal load at every bus. The cheapest unit's own line is congested."""
    draw = random.Random(0)
    buses = [f"b{b},{LOAD_MW / n_buses}" for b in range(n_buses)]
    lines = [f"l{b},b{draw.randrange(b)},b{b},0.01,{2 * LOAD_MW}" for b in range(1, n_buses - 1)]
    lines.append(f"export,b0,b{n_buses - 1},0.01,{LOAD_MW / 2}")
    units = [
        f"{name},b{bus},thermal,100,800,{price},500"
        for name, bus, price in (("coal", n_buses - 1, 20), ("gas", 0, 35), ("oil", 1, 90))
    ]
    hourly_mw = [LOAD_MW * (0.6 + 0.4 * min(h % 24, 24 - h % 24) / 12) for h in range(72)]
    load = [f"2024-01-{1 + h // 24:02} {h % 24:02}:00,{mw}" for h, mw in enumerate(hourly_mw)]
    tables = {
        "buses.csv": ["name,load_mw", *buses],
        "lines.csv": ["name,from_bus,to_bus,reactance,limit_mw", *lines],
        "units.csv": ["name,bus,kind,p_min_mw,p_max_mw,marginal_cost,no_load_cost", *units],
        "actual.csv": ["time,system", *load],
    }
    for name, rows in tables.items():
        (folder / name).write_text("\n".join(rows))
    (folder / "scenario.toml").write_text(SCENARIO)


def cpu_seconds(n_buses: int) -> float:
    with TemporaryDirectory() as folder:
        write_grid(Path(folder), n_buses)
        began = time.process_time()
        festivpy.simulate(folder)
        return time.process_time() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("buses", nargs="*", type=int, default=[300, 1000, 3000, 10000])
    sizes = parser.parse_args().buses
    cpu_seconds(10)  # so that imports are not timed
    times = (f"{cpu_seconds(n_buses):.1f} s" for n_buses in sizes)
    print(table(("Buses", *(f"{n_buses:,}" for n_buses in sizes)), [("CPU time", *times)]))


if __name__ == "__main__":
    main()
