"""The three sources of the probabilistic forecast, and the measures of its quality."""

import numpy as np
import pandas as pd
import pytest
import toy
from designs.flexibility.fleets import LEVELS_MW, PERCENTILES, WIND, fleet, simulate
from pytest import approx

import festivpy
from festivpy.designs.flexibility.data import QUANTILES
from festivpy.scenario.loading import build_case


def test_calibration_and_sharpness(tmp_path):
    wind = [130] * 6 + [150] * 6 + [170] * 12
    results = simulate(tmp_path, fleet(), {"product": "none"}, wind=wind)
    assert toy.series(results, QUANTILES, "da", quantity="wind")[0] == approx(LEVELS_MW)
    forecast = results.summary()["flexibility"]["forecast"]
    assert "load" not in forecast  # it is certain
    assert forecast["wind"]["observed_percentiles"] == approx([25, 25, 50, 50, 100])
    assert forecast["wind"]["calibration_error_points"] == approx((15 + 5 + 0 + 20 + 10) / 5)
    assert forecast["net_load"]["mean_width_mw"] == approx(41)
    assert forecast["net_load"]["width_share"] == approx(41 / 45)


def with_scenarios(folder, columns):
    table = {"product": "none", "percentiles": PERCENTILES, "scenarios": "scenarios.csv"}
    series = {"system": 200, "farm": 155}
    toy.write(folder, [*fleet(), WIND], series, timeline=toy.DA_HOURLY, flexibility=table)
    times = pd.date_range(toy.START, periods=24, freq="h", name="time")
    pd.DataFrame(columns, times).to_csv(folder / "scenarios.csv")
    return build_case(festivpy.load_scenario(folder))


def test_scenarios_keep_the_link_between_load_and_wind(tmp_path):
    """Load moves with wind, MW for MW, so net load is certain."""
    columns = {f"wind_{k}": mw for k, mw in enumerate(LEVELS_MW)}
    columns |= {f"load_{k}": mw + 45 for k, mw in enumerate(LEVELS_MW)}
    case = with_scenarios(tmp_path, columns)
    quantiles_mw = case.feeds["da"].conditions(case.start_s).extra[QUANTILES][..., 0]
    assert quantiles_mw[1] == approx(LEVELS_MW)
    assert quantiles_mw[3] == approx(45)


def test_a_scenario_that_lacks_a_column_is_named(tmp_path):
    with pytest.raises(festivpy.InputError, match="has no column load_b"):
        with_scenarios(tmp_path, {"wind_a": 1, "wind_b": 2, "load_a": 3})


def test_fitted_percentiles_find_a_known_distribution_from_the_past_alone(tmp_path):
    """Errors are uniform over ±20 MW. From the issue time on they are huge, and must not show."""
    hours = 24 * 20
    load = np.append(200 + np.random.default_rng(3).uniform(-20, 20, hours - 12), 900)
    table = {"product": "none", "percentiles": PERCENTILES}
    keys = {"timeline": "da-rtc-rtd", "days": 22, "flexibility": table}
    toy.write(tmp_path, [toy.unit("g", 1000)], load.tolist(), day_ahead=200, **keys)
    case = build_case(festivpy.load_scenario(tmp_path, start="2024-01-21", days=1))
    quantiles_mw = case.feeds["da"].conditions(case.start_s).extra[QUANTILES][3, :, :24]
    assert quantiles_mw.mean(axis=1) == approx([184, 192, 200, 208, 216], abs=2)
    assert quantiles_mw.max() < 220
    with pytest.raises(festivpy.InputError, match="days of forecast errors are known"):
        build_case(festivpy.load_scenario(tmp_path, start="2024-01-05", days=1))
