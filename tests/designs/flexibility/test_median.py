"""The day-ahead schedule on the median, where the point forecast is biased."""

import pandas as pd
import pytest
import toy
from designs.flexibility.fleets import LEVELS_MW, PERCENTILES, RESERVES, WIND, fleet
from pytest import approx

import festivpy


def scheduled(folder, **keys):
    """The point forecast is 200 MW of load and 140 of wind. Their medians are 205 and 155."""
    scenarios = pd.DataFrame({"time": pd.date_range(toy.START, periods=48, freq="h")})
    for k, (load_mw, wind_mw) in enumerate(zip((200, 205, 215, 205, 200), LEVELS_MW, strict=True)):
        scenarios[f"load_{k + 1}"], scenarios[f"wind_{k + 1}"] = load_mw, wind_mw
    scenarios.to_csv(folder / "scenarios.csv", index=False)
    table = RESERVES | {"percentiles": PERCENTILES, "scenarios": "scenarios.csv"} | keys
    actual = {"system": 200, "farm": 140}
    return toy.simulate(folder, [*fleet(), WIND], actual, timeline=toy.DA_HOURLY, flexibility=table)


@pytest.mark.parametrize(
    ("keys", "load_mw", "wind_mw"),
    [
        ({}, 200, 140),
        # Net load is 69, 64, 60, 40 or 28 MW.
        ({"schedule_on": "median"}, 155 + 60, 155),
        ({"schedule_on": "median", "buyers": ["load", "wind"]}, 205, 155),
    ],
)
def test_the_schedule_moves_and_the_percentiles_stay(tmp_path, keys, load_mw, wind_mw):
    results = scheduled(tmp_path, **keys)
    assert toy.series(results, "load", "da") == approx(load_mw)
    assert toy.series(results, "available", "da", unit="farm") == approx(wind_mw)
    assert toy.series(results, "load") == approx(200)
    medians = results.binding("da")["forecast_quantile"].to_numpy()[0, :, 2]
    assert medians == approx([205, 155, 0, 60])


def test_the_median_must_be_a_percentile(tmp_path):
    with pytest.raises(festivpy.InputError, match="needs 50 among the percentiles"):
        scheduled(tmp_path, schedule_on="median", percentiles=[10, 30, 70, 90])
