"""All 366 days of rts-gmlc on two jobs, into out/year.h5."""

import measuring
import pandas as pd

import festivpy


def seconds_by_day(results: festivpy.Results) -> pd.Series:
    stages = [results.runs(name)["seconds"].to_series() for name in results.stages]
    return sum(seconds.resample("D").sum() for seconds in stages)


def main() -> None:
    year = measuring.simulate("rts-gmlc", "year", "--start=2020-01-01", "--days=366", "--jobs=2")
    summary, cube = year.json(), measuring.cube("year")
    print(f"{year.seconds / 60:.1f} min (target: 60), {year.peak_gb:.2f} GB (target: 1.5)")
    print(measuring.stage_lines(summary))
    days = seconds_by_day(festivpy.open_results(cube))
    print(f"a day: {days.mean():.1f} s on average, {days.max():.1f} s on {days.idxmax():%d %B}")
    print(f"cube: {cube.stat().st_size / 1e6:,.0f} MB")
    for section in ("cost", "energy_mwh", "reliability", "seams"):
        print(f"{section}: {summary[section]}")
    print(measuring.audit("year"))


if __name__ == "__main__":
    main()
