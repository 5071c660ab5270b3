"""A week of RTS-GMLC in each season under two timelines. Causes of shed load go to stderr."""

import argparse
import sys

import measuring
import pandas as pd
import xarray as xr
from pages import table

import festivpy
from festivpy.system.units import Phase

WEEKS = ("2020-01-13", "2020-04-13", "2020-07-13", "2020-10-12")
TIMELINES = ("ercot", "da-rtc-rtd")


def net_load_mw(results: festivpy.Results, stage: xr.Dataset) -> pd.Series:
    renewable_mw = stage["available"].where(results.system["kind"] == "renewable").sum("unit")
    return (stage["load"].sum("bus") - renewable_mw).to_series()


def shed_intervals(results: festivpy.Results) -> pd.DataFrame:
    """Shed is down to the forecast if net load came in further above it than what was shed."""
    planned, real = (results.binding(name) for name in results.stages[-2:])
    real_mw = net_load_mw(results, real)
    thermal = results.system["kind"] == "thermal"
    starting = results.system["p_max"].where(thermal & (real["phase"] == Phase.STARTING))
    shed = pd.DataFrame(
        {
            "shed_mw": real["shed"].sum("bus").to_series(),
            "above_forecast_mw": real_mw - net_load_mw(results, planned),
            "shed_in_plan_mw": planned["shed"].sum("bus").to_series(),
            "starting_mw": starting.sum("unit").to_series(),
        }
    )
    return shed[shed["shed_mw"] > 1e-3]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=7)
    parser.add_argument("--start", action="append", help="may be repeated")
    options, rows = parser.parse_args(), []
    for start in options.start or WEEKS:
        for timeline in TIMELINES:
            name, period = f"{timeline}-{start}", (f"--start={start}", f"--days={options.days}")
            summary = measuring.simulate("rts-gmlc", name, f"--timeline={timeline}", *period).json()
            measuring.audit(name)
            operating, total = (summary["cost"][key] for key in ("operating", "total"))
            costs = f"${operating / 1e6:.2f} M", f"${(total - operating) / 1e6:.2f} M"
            rows.append((start, f"`{timeline}`", *costs, f"{summary['energy_mwh']['shed']:.1f}"))
            with festivpy.open_results(measuring.cube(name)) as results:
                if len(shed := shed_intervals(results)):
                    print(shed.round().to_string(), file=sys.stderr)
    print(table(("Week from", "Timeline", "Operating cost", "Penalties", "Unserved, MWh"), rows))


if __name__ == "__main__":
    main()
