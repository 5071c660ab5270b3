"""A week of RTS-GMLC in each season under two timelines: the audit, and the cause of any shed."""

import argparse

import measuring
import pandas as pd
import xarray as xr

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
    table = pd.DataFrame(
        {
            "shed_mw": real["shed"].sum("bus").to_series(),
            "above_forecast_mw": real_mw - net_load_mw(results, planned),
            "shed_in_plan_mw": planned["shed"].sum("bus").to_series(),
            "starting_mw": starting.sum("unit").to_series(),
        }
    )
    return table[table["shed_mw"] > 1e-3]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("timeline", nargs="?", choices=TIMELINES, help="default: both")
    chosen = parser.parse_args().timeline
    for timeline in [chosen] if chosen else TIMELINES:
        for start in WEEKS:
            name, period = f"{timeline}-{start}", (f"--start={start}", "--days=7")
            summary = measuring.simulate("rts-gmlc", name, f"--timeline={timeline}", *period).json()
            energy = summary["energy_mwh"]
            print(f"{name}: ${summary['cost']['total']:,.0f}", end=", ")
            print(
                f"{energy['shed']:.1f} of {energy['load']:,.0f} MWh shed. {measuring.audit(name)}"
            )
            if len(shed := shed_intervals(festivpy.open_results(measuring.cube(name)))):
                print(shed.round().to_string(), flush=True)


if __name__ == "__main__":
    main()
