"""A week of texas-nsr with longer hourly horizons, and on ercot-ruc. Needs the `texas` extra."""

import argparse
from typing import Any

import measuring
import pandas as pd
from pages import table

import festivpy

CASES = {
    "1h": ("`ercot`, with `hruc` over 1 h", ()),
    "2h": ("Over 2 h", ("--set=stages.hruc.horizon=2h",)),
    "3h": ("Over 3 h", ("--set=stages.hruc.horizon=3h",)),
    "ruc": ("`ercot-ruc`", ("--timeline=ercot-ruc",)),
}
HEADER = ("Timeline", "Days", "Mean day", "Longest run", "Commitments over the gap", "Worst gap")


def row(label: str, name: str, summary: dict[str, Any]) -> tuple[object, ...]:
    measuring.audit(name)
    with festivpy.open_results(measuring.cube(name)) as results:
        runs = [results.runs(stage)[["seconds", "gap"]].to_dataframe() for stage in results.stages]
    missed = sum(stage["runs_over_gap"] for stage in summary["stages"].values())
    seconds, gap = pd.concat(runs)["seconds"], pd.concat(runs[:-1])["gap"]
    days = seconds.index.normalize().nunique()
    times = (f"{s:,.0f} s" for s in (seconds.sum() / days, seconds.max()))
    return label, days, *times, f"{missed} of {len(gap)}", f"{gap.max():.2%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", action="append", choices=CASES, help="may be repeated")
    parser.add_argument("--days", type=int, default=7)
    chosen, rows = parser.parse_args(), []
    for case in chosen.case or CASES:
        (label, options), name = CASES[case], f"texas-week-{case}"
        period = f"--days={chosen.days}"
        run = measuring.simulate("texas-nsr", name, "--variant=dynamic", period, *options)
        rows.append(row(label, name, run.json()))
    print(table(HEADER, rows))


if __name__ == "__main__":
    main()
