"""Situations that have broken other simulators, with answers worked out by hand."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from toy import DA, DA_HOURLY, series, simulate, stage, unit, write

import festivpy

BACKUP = unit("backup", 300, 50, must_run=True)
ON = {"initial_hours": 48}
OFF = {"initial_hours": -48, "initial_mw": 0}


@pytest.mark.parametrize("timeline", ["da-rt", "ercot"])
def test_a_slow_unit_ramps_down_for_a_stop_beyond_the_horizon(tmp_path, timeline):
    slow = unit("slow", 200, 10, p_min_mw=20, ramp_mw_per_min=1, start_time_min=60, initial_mw=200)
    results = simulate(tmp_path, [slow, BACKUP], [200] * 72 + [0], step_min=5, timeline=timeline)
    minutes_left = 360 - 5 * np.arange(1, 73)
    power = series(results, "power", unit="slow")
    assert power[:72] == approx(np.minimum(200, 20 + minutes_left))
    assert power[72:] == approx(0)
    assert results.summary()["energy_mwh"]["surplus"] == approx(0)


def test_a_load_step_breaks_no_ramp_in_any_stage(tmp_path):
    slow = unit("slow", 200, 10, ramp_mw_per_min=0.5, must_run=True, initial_mw=100)
    results = simulate(tmp_path, [slow, BACKUP], [100] * 144 + [150], step_min=5, timeline="ercot")
    assert series(results, "power", "druc", unit="slow")[11:14] == approx([100, 130, 150])
    for name in ("hruc", "rted"):
        assert series(results, "power", name, unit="slow")[143:165] == approx(
            np.minimum(100 + 2.5 * np.arange(22), 150)
        )
        ahead = results.runs(name).power.sel(unit="slow")
        assert abs(ahead.diff("step")).max() == approx(2.5)


def test_minimum_up_time_rounds_up_from_the_time_already_online(tmp_path):
    dear = unit("dear", 100, 90, p_min_mw=20, min_up_h=2.2, initial_hours=1, initial_mw=20)
    results = simulate(tmp_path, [dear, BACKUP], 100)
    assert series(results, "power", unit="dear") == approx([20, 20] + [0] * 22)


def test_half_an_hour_online_is_online_and_pays_no_start(tmp_path):
    cheap = unit("cheap", 100, 10, p_min_mw=20, start_cost=900, initial_hours=0.5, initial_mw=20)
    results = simulate(tmp_path, [cheap | {"start_time_min": 120}, BACKUP], 100)
    assert series(results, "power", unit="cheap") == approx(100)
    assert results.summary()["cost"]["fixed"] == 0


def test_minimum_down_time_carries_into_tomorrow(tmp_path):
    base = unit("base", 100, 10, p_min_mw=50, min_down_h=24, initial_mw=100, **ON)
    load = [100] * 22 + [0, 0, 100]
    results = simulate(tmp_path, [base, BACKUP], load, days=2, timeline=DA_HOURLY)
    assert series(results, "power", unit="base") == approx([100] * 22 + [0] * 24 + [100] * 2)


def test_minimum_down_time_holds_near_the_end_of_the_horizon(tmp_path):
    base = unit("base", 100, 10, p_min_mw=50, min_down_h=4, initial_mw=100, **ON)
    results = simulate(tmp_path, [base, BACKUP], [100] * 21 + [0, 100], days=2)
    assert series(results, "power", unit="base") == approx([100] * 21 + [0] * 4 + [100] * 23)


@pytest.mark.parametrize("minutes", [60, 15, 5])
def test_flat_load_costs_the_same_at_every_resolution(tmp_path, minutes):
    units = [
        unit("cheap", 100, 10, p_min_mw=20, no_load_cost=100, initial_mw=100, **ON),
        unit("dear", 100, 30, p_min_mw=20, no_load_cost=50, start_cost=500, **OFF),
    ]
    up = {"direction": "up", "response": "10min", "shortage_price": 100}
    reserves = {
        "spin": up | {"requirement": 20, "offer": 2},
        "nsr": up | {"requirement": 10, "providers": "offline"},
    }
    timeline = [stage("da", "1h", "all", resolution=f"{minutes}min")]
    results = simulate(tmp_path, units, 150, timeline=timeline, reserves=reserves)
    assert series(results, "lmp") == approx(30)
    assert series(results, "reserve_price", product="spin") == approx(2)
    assert series(results, "reserve_price", product="nsr") == approx(100)
    cost = results.summary()["cost"]
    assert cost["production"] == approx(24 * (100 + 100 * 10 + 50 + 50 * 30))
    assert cost["fixed"] == approx(500)
    assert cost["reserve_offers"] == approx(24 * 20 * 2)
    assert cost["reserve_shortage"] == approx(24 * 10 * 100)


def test_minimum_up_time_does_not_bar_offline_reserve(tmp_path):
    quick = unit("quick", 50, 90, p_min_mw=10, start_time_min=5, ramp_mw_per_min=2, min_up_h=4)
    nsr = {"direction": "up", "response": "10min", "providers": "offline"}
    nsr |= {"requirement": 50, "shortage_price": 100}
    results = simulate(tmp_path, [quick, BACKUP], 100, timeline=DA_HOURLY, reserves={"nsr": nsr})
    assert series(results, "reserve", unit="quick") == approx(10 + 5 * 2)
    assert series(results, "shortage") == approx(30)


def test_runs_solve_after_a_trip_early_in_a_minimum_run(tmp_path):
    base = unit("base", 100, 10, p_min_mw=50, min_up_h=8, start_cost=100, **OFF)
    timeline = [stage("da", "2h", "all", resolution="1h", horizon="12h"), stage("rt", "1h")]
    trip = {"unit": "base", "at": datetime(2024, 1, 1, 1), "duration": "3h"}
    results = simulate(tmp_path, [base, BACKUP], 100, timeline=timeline, outages=[trip])
    assert series(results, "power", unit="base") == approx([100, 0, 0, 0] + [100] * 20)
    assert results.summary()["cost"]["fixed"] == approx(200)


def test_look_ahead_stops_at_the_end_of_the_data(tmp_path):
    timeline = [DA | {"horizon": "36h"}, stage("rt", "1h", horizon="3h")]
    write(tmp_path, [BACKUP], 100, timeline=timeline)  # two days of data
    results = festivpy.simulate(festivpy.load_scenario(tmp_path, days=2))
    assert results.check().ok
    assert results.summary()["cost"]["total"] == approx(48 * 100 * 50)
    assert results.runs("da").power.count("step").values.ravel().tolist() == [36, 24]
    assert results.runs("rt").power.count("step").values.ravel()[-3:].tolist() == [3, 2, 1]
    with pytest.raises(festivpy.InputError, match="2024-01-03"):
        festivpy.simulate(festivpy.load_scenario(tmp_path, days=3))


def test_a_leap_day(tmp_path):
    load = [10] * 24 + [20] * 24 + [30]
    results = simulate(tmp_path, [BACKUP], load, start=datetime(2024, 2, 28), days=3)
    daily = results.binding("da").power.sel(unit="backup").to_series().resample("D").sum()
    assert daily.rename(lambda day: f"{day:%m-%d}").to_dict() == approx(
        {"02-28": 240, "02-29": 480, "03-01": 720}
    )


@pytest.mark.parametrize("eve", [datetime(2024, 3, 9), datetime(2024, 11, 2)])
def test_daylight_saving_days_have_24_hours_and_lose_no_energy(tmp_path, eve):
    write(tmp_path, [BACKUP], 0, start=eve, days=3, timezone="America/Chicago")
    standard = pd.date_range(eve, periods=96, freq="h", tz="Etc/GMT+6")
    wall_clock = standard.tz_convert("America/Chicago").tz_localize(None)
    table = pd.DataFrame({"time": wall_clock, "system": 100 + np.arange(96)})
    table.to_csv(tmp_path / "actual.csv", index=False)
    results = festivpy.simulate(tmp_path)
    assert results.check().ok
    assert series(results, "power", unit="backup") == approx(100 + np.arange(72))


def test_load_far_below_the_forecast_leaves_a_priced_surplus(tmp_path):
    base = unit("base", 200, 10, p_min_mw=80)
    results = simulate(tmp_path, [base], 50, day_ahead=100, timeline=DA_HOURLY)
    assert series(results, "lmp") == approx(-1000)
    summary = results.summary()
    assert summary["energy_mwh"]["surplus"] == approx(24 * 30)
    assert summary["cost"]["other_penalties"] == approx(24 * 30 * 1000)


def test_an_hourly_run_does_not_strand_a_unit_that_the_day_ahead_plan_needs(tmp_path):
    """Alone, the 10:00 run would stop the unit for its no-load cost, and 11:00 would shed."""
    peaker = unit("peaker", 100, 60, p_min_mw=10, no_load_cost=500, min_down_h=3)
    timeline = [DA, stage("ha", "1h", "30min"), stage("rt", "1h")]
    load = [200] * 9 + [350, 200, 350, 200]
    results = simulate(tmp_path, [peaker, BACKUP], load, timeline=timeline)
    assert series(results, "power", unit="peaker")[8:13] == approx([0, 50, 10, 50, 0])


def test_a_first_state_that_the_data_leaves_open_sheds_nothing(tmp_path):
    slow = unit("slow", 300, 10, p_min_mw=100, start_time_min=600, ramp_mw_per_min=0.1)
    results = simulate(tmp_path, [slow | {"start_cost": 5000}], 250, timeline=DA_HOURLY)
    assert series(results, "power", unit="slow") == approx(250)
    assert results.summary()["cost"]["fixed"] == 0
