"""Time and peak memory of the 6,717-bus day-ahead market: python benchmarks/texas_7k.py [VARIANT]

The time covers reading, clustering six zones, the energy-only run that sets the reserve offers,
the market itself and writing the cube.
"""

import resource
import sys
import time
from pathlib import Path

import festivpy

HERE = Path(__file__).resolve().parent
DATA = HERE.parents[1] / "shared" / "data"
TARGET_MINUTES, TARGET_GB = 15, 6


def main() -> None:
    if not all((DATA / name).is_dir() for name in ("texas-7k", "ercot-2018")):
        print(f"skipped: needs texas-7k and ercot-2018 in {DATA}")
        return
    variant = sys.argv[1] if len(sys.argv) > 1 else "ns-nc"
    began = time.perf_counter()
    results = festivpy.simulate(festivpy.load_scenario(HERE / "texas-7k.toml", variant=variant))
    minutes = (time.perf_counter() - began) / 60
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak_gb = peak * (1 if sys.platform == "darwin" else 1024) / 1e9
    summary, audit = results.summary(), results.check()
    stage = summary["stages"]["da"]
    print(f"{variant}: {minutes:.1f} min (target {TARGET_MINUTES})", end=", ")
    print(f"{peak_gb:.2f} GB peak memory (target {TARGET_GB})")
    print(f"the market alone: {stage['seconds']:.0f} s, gap {stage['worst_gap']:.2%}")
    print(", ".join(f"{part} ${dollars:,.0f}" for part, dollars in summary["cost"].items()))
    print(audit)
    if not audit.ok:
        sys.exit(1)


if __name__ == "__main__":
    main()
