"""One day of Prescient's own five-bus example, there and here: cost and shed load.

PYTHON is that of an environment with gridx-prescient; `cbc` must be on the PATH.
"""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

import measuring
import pandas as pd

import festivpy

PEER = Path(__file__).parent / "peers" / "prescient_day.py"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python")
    parser.add_argument("--day", default="2020-07-10")
    parser.add_argument("--data", type=Path, default=measuring.SHARED_DATA / "prescient-5bus")
    options = parser.parse_args()
    if not options.data.is_dir():
        print(f"skipped: there is no {options.data}; name yours with --data")
        return

    with TemporaryDirectory() as out:
        measuring.run(options.python, PEER, options.data, out, options.day, 60)
        peer = pd.read_csv(Path(out, "overall_simulation_output.csv")).iloc[0]
    print(f"Prescient: ${peer['Total costs']:,.0f}, {peer['Total load shedding']:.2f} MWh shed")

    # Prescient holds a unit at its minimum in its first and last hour.
    least_mw = pd.read_csv(options.data / "gen.csv", index_col="GEN UID")["PMin MW"]
    rules = [
        {"where": {"name": name}, "set": {"start_limit_mw": mw, "stop_limit_mw": mw}}
        for name, mw in least_mw[least_mw > 0].items()
    ]
    for label, overrides in {"as it stands": {}, "like settings": {"system.units": rules}}.items():
        scenario = festivpy.load_scenario(options.data, start=options.day, overrides=overrides)
        summary = festivpy.simulate(scenario).summary()
        cost, shed_mwh = summary["cost"]["operating"], summary["energy_mwh"]["shed"]
        difference = cost / peer["Total costs"] - 1
        print(f"festivpy, {label}: ${cost:,.0f} ({difference:+.2%}), {shed_mwh:.2f} MWh shed")


if __name__ == "__main__":
    main()
