"""The example of Spyrou et al., arXiv 2410.19559 section V, as scenario folders."""

from pathlib import Path

import pandas as pd
import toy

import festivpy

LEVELS_MW = (131, 141, 155, 165, 172)
PERCENTILES = [10, 30, 50, 70, 90]  # five equally likely levels
SIZES_MW, COSTS = (50, 10, 10, 10, 10), (20, 35, 50, 60, 70)
WIND = toy.unit("farm", 200, kind="renewable", fuel="wind")
OPTIONS = {"product": "options", "self_hedge_up": 2000, "volume_penalty": 0.01}
RESERVES = {"product": "imbalance_reserves", "up_prices": [900, 500], "down_prices": [90, 50]}


def fleet(ramps_mw_per_h=SIZES_MW):
    return [
        toy.unit(f"g{k}", mw, cost, ramp_mw_per_min=ramp / 60, must_run=True)
        for k, (mw, cost, ramp) in enumerate(zip(SIZES_MW, COSTS, ramps_mw_per_h, strict=True))
    ]


def write(folder: Path, units, flexibility, *, wind=155, load=200, loads=(200,) * 5, **keys):
    """`wind` and `load` are what happens. The forecast is the five levels, and `loads`."""
    keys.setdefault("timeline", toy.DA_HOURLY)
    table = {"percentiles": PERCENTILES, **flexibility}
    actual = {"system": load, "farm": wind}
    toy.write(folder, [*units, WIND], actual, day_ahead=actual, flexibility=table, **keys)
    rows = [
        {"time": time, "quantile": percentile / 100, "system": load_mw, "farm": wind_mw}
        for time in pd.date_range(toy.START, periods=24 * (keys.get("days", 1) + 1), freq="h")
        for percentile, load_mw, wind_mw in zip(PERCENTILES, loads, LEVELS_MW, strict=True)
    ]
    pd.DataFrame(rows).to_csv(folder / "day_ahead.csv", index=False)
    return folder


def simulate(folder: Path, units, flexibility, **keys) -> festivpy.Results:
    results = festivpy.simulate(write(folder, units, flexibility, **keys), folder / "run.h5")
    audit = results.check()
    assert audit.ok, str(audit)
    return results
