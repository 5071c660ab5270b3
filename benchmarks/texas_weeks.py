"""A week of texas-nsr with longer hourly horizons, and on ercot-ruc. Needs the `texas` extra."""

import argparse

import measuring
import pandas as pd
from pages import table

import festivpy

GAP = 0.005
CASES = {
    "1h": ("`ercot`, with `hruc` over 1 h", ()),
    "2h": ("Over 2 h", ("--set=stages.hruc.horizon=2h",)),
    "3h": ("Over 3 h", ("--set=stages.hruc.horizon=3h",)),
    "ruc": ("`ercot-ruc`", ("--timeline=ercot-ruc",)),
}
HEADER = ("Timeline", "Mean day", "Longest day", "Longest run", "Over the gap", "Worst gap")


def measure(case: str, days: int, resume: bool) -> tuple[str, ...]:
    (label, options), name = CASES[case], f"texas-week-{case}"
    how = ("--out", measuring.cube(name), "--resume" if resume else "--overwrite")
    measuring.cli("run", "texas-nsr", "--variant=dynamic", f"--days={days}", *options, *how)
    measuring.audit(name)
    with festivpy.open_results(measuring.cube(name)) as results:
        seconds, gap = (
            pd.concat(results.runs(stage)[key].to_series() for stage in results.stages[:last])
            for key, last in (("seconds", None), ("gap", -1))
        )
    by_day = seconds.sort_index().resample("D").sum()
    times = (f"{s:,.0f} s" for s in (by_day.mean(), by_day.max(), seconds.max()))
    return label, *times, f"{(gap > GAP).sum()} of {len(gap)}", f"{gap.max():.2%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", action="append", choices=CASES, help="may be repeated")
    parser.add_argument("--days", type=int, default=7)
    parser.add_argument("--resume", action="store_true", help="keep the days that are finished")
    options = parser.parse_args()
    rows = [measure(case, options.days, options.resume) for case in options.case or CASES]
    print(table(HEADER, rows))


if __name__ == "__main__":
    main()
