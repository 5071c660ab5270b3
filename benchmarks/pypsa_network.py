"""A PyPSA network of one day, optimised there and here on one HiGHS thread: cost and time.

PYTHON is that of an environment with pypsa. Times are of whole processes, reading included.
"""

import argparse
import json
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import measuring

PEER = Path(__file__).parent / "peers" / "pypsa_network.py"
REPEATS = 3


def timed(run: Callable[[], measuring.Measured]) -> tuple[measuring.Measured, str]:
    runs, cpu_s = [], []
    for _ in range(REPEATS):
        before = os.times()
        runs.append(run())
        after = os.times()
        cpu_s.append(sum(after[2:4]) - sum(before[2:4]))
    wall_s = median(each.seconds for each in runs)
    return runs[0], f"{wall_s:.1f} s, {median(cpu_s):.1f} s of CPU, {runs[0].peak_gb:.2f} GB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python")
    default = measuring.SHARED_DATA / "pypsa" / "scigrid-de.nc"
    parser.add_argument("--network", type=Path, default=default)
    options = parser.parse_args()
    if not options.network.exists():
        print(f"skipped: there is no {options.network}; name yours with --network")
        return

    with TemporaryDirectory() as folder:
        result = Path(folder, "result.json")
        _, times = timed(partial(measuring.run, options.python, PEER, options.network, result))
        peer = json.loads(result.read_text())
    print(f"PyPSA {peer['pypsa']}, HiGHS {peer['highspy']}: {peer['cost']:,.2f} in {times}")
    ours, times = timed(partial(measuring.simulate, options.network, "pypsa-network"))
    cost = ours.json()["cost"]["total"]
    print(f"festivpy: {cost:,.2f} in {times}", measuring.audit("pypsa-network"), sep="\n")
    print(f"difference: {cost / peer['cost'] - 1:+.5%} (target: within 0.1%)")


if __name__ == "__main__":
    main()
