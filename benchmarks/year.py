"""All of 2020 in rts-gmlc on two jobs, into out/year.h5."""

import argparse
from textwrap import fill

import measuring

import festivpy


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--start", default="2020-01-01")
    parser.add_argument("--days", type=int, default=366)
    options = parser.parse_args()
    period = f"--start={options.start}", f"--days={options.days}"
    year = measuring.simulate("rts-gmlc", "year", *period, "--jobs=2")
    summary = year.json()
    with festivpy.open_results(measuring.cube("year")) as results:
        stages = [results.runs(name)["seconds"].to_series() for name in results.stages]
    days = sum(seconds.resample("D").sum() for seconds in stages)
    cost, energy = summary["cost"], summary["energy_mwh"]
    text = (
        f"The {options.days} days take **{year.seconds / 60:.1f} minutes**, and no process "
        f"exceeds {year.peak_gb:.2f} GB. A day takes {days.mean():.0f} s on average; the worst, "
        f"{days.idxmax():%d %B}, takes {days.max():.0f} s. Operating cost is "
        f"${cost['operating'] / 1e6:,.1f} million, and penalties are "
        f"${(cost['total'] - cost['operating']) / 1e6:,.1f} million. "
        f"Of {energy['load'] / 1e3:,.0f} GWh of load, {energy['shed']:,.0f} MWh is unserved, and "
        f"{energy['curtailed'] / 1e3:,.0f} GWh of renewable energy is curtailed."
    )
    print(fill(text, 110), measuring.stage_table(summary), sep="\n\n")


if __name__ == "__main__":
    main()
