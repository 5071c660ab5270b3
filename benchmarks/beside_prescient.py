"""One RTS-GMLC day, a commitment and 288 dispatches, in Prescient and here: whole processes.

PYTHON is that of an environment with gridx-prescient; `cbc` must be on the PATH. Prescient needs
upstream's reserves.csv, which the data package lacks.
"""

import argparse
import shutil
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import measuring
import pandas as pd

from festivpy.formats.rts_gmlc.folder import packaged_data

PEER = Path(__file__).parent / "peers" / "prescient_day.py"
REPEATS = 5


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python")
    parser.add_argument("--day", default="2020-07-10")
    parser.add_argument("--cap", type=int, default=600, help="seconds for Prescient's commitment")
    reserves = measuring.SHARED_DATA / "rts-gmlc-upstream" / "reserves.csv"
    parser.add_argument("--reserves", type=Path, default=reserves)
    options = parser.parse_args()
    if not options.reserves.is_file():
        print(f"skipped: there is no {options.reserves}; name yours with --reserves")
        return

    with TemporaryDirectory() as folder:
        data, out = Path(folder, "data"), Path(folder, "out")
        shutil.copytree(packaged_data(), data)
        shutil.copy(options.reserves, data / "SourceData")
        peer = measuring.run(
            options.python, PEER, data / "SourceData", out, options.day, options.cap
        )
        totals = pd.read_csv(out / "overall_simulation_output.csv").iloc[0]
    print(f"Prescient with CBC: {peer}")
    print(totals.to_string())

    measuring.simulate("three-bus", "warm-up")
    day = ("rts-gmlc", "da-rt", "--timeline=da-rt", f"--start={options.day}")
    ours = [measuring.simulate(*day) for _ in range(REPEATS)]
    seconds = median(each.seconds for each in ours)
    print(
        f"festivpy with HiGHS: {seconds:.2f} s, the median of", *(f"{e.seconds:.2f}" for e in ours)
    )
    print(measuring.stage_table(ours[0].json()), ours[0].json()["cost"], sep="\n")
    print(f"{peer.seconds / seconds:.1f}× faster (target: 100×)")


if __name__ == "__main__":
    main()
