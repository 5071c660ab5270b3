"""Trips, planned outages, and the out-of-cycle commitment that starts offline reserve."""

from datetime import datetime

import numpy as np
import pytest
from pytest import approx
from toy import DA, DA_HOURLY, series, simulate, stage, unit, write

import festivpy

FIVE_MINUTES = [DA, stage("rt", "5min", horizon="15min")]
QUICK = {"p_min_mw": 30, "start_time_min": 15, "ramp_mw_per_min": 2, "min_up_h": 1}
BIG = unit("big", 150, 10, must_run=True)
PEAKER = unit("peaker", 60, 80, **QUICK)
SPARE = unit("spare", 60, 90, offer_nsr=1, **QUICK)
NSR = {
    "nsr": {
        "direction": "up",
        "response": "30min",
        "providers": "offline",
        "requirement": 50,
        "shortage_price": 500,
    }
}


@pytest.fixture(scope="module")
def tripped(tmp_path_factory):
    """At 10:05, interval 121, 100 MW trip with 60 MW of headroom online."""
    units = [BIG, unit("small", 60, 30, must_run=True), PEAKER, SPARE]
    trip = {"unit": "big", "at": datetime(2024, 1, 1, 10, 5), "duration": "2h"}
    folder = tmp_path_factory.mktemp("trip")
    return simulate(folder, units, 100, timeline=FIVE_MINUTES, reserves=NSR, outages=[trip])


def test_no_run_foresees_a_trip(tripped):
    assert series(tripped, "power", "da", unit="big") == approx(100)
    assert tripped.runs("rt").power.sel(unit="big")[120].values == approx(100)
    assert series(tripped, "phase", unit="big").tolist() == [2] * 121 + [4] * 24 + [2] * 143


def test_a_trip_starts_offline_reserve_along_its_trajectory(tripped):
    assert series(tripped, "power", unit="peaker")[120:126] == approx([0, 10, 20, 30, 40, 40])
    assert series(tripped, "phase", unit="peaker")[120:126].tolist() == [0, 1, 1, 1, 2, 2]
    assert series(tripped, "shed", bus="a")[120:126] == approx([0, 30, 20, 10, 0, 0])


def test_the_reserve_is_restored(tripped):
    held = series(tripped, "reserve", product="nsr", unit="peaker")
    assert held == approx([50] * 121 + [0] * 35 + [50] * 132)  # it runs until 13:00
    assert series(tripped, "reserve", product="nsr", unit="spare") == approx(50 - held)


def test_the_summary_counts_what_the_trip_cost(tripped):
    assert tripped.summary()["reliability"] == approx(
        {
            "trips": 1,
            "deployments": 1,
            "units_deployed": 1,
            "unserved_mwh": (30 + 20 + 10) / 12,
            "loss_of_load_hours": 0.25,
            "mean_minutes_to_restore_load": 15,
            "mean_minutes_to_restore_reserve": 0,  # `spare` takes the award over at once
            "mean_minutes_to_recover": 15,
            "max_minutes_to_recover": 15,
            "trips_not_recovered": 0,
        }
    )


@pytest.mark.parametrize(
    ("units", "reserves", "deployments", "unserved_mwh"),
    [
        ("awarded", NSR, 1, (30 + 20 + 10) / 12),
        ("any", {}, 1, (30 + 20 + 10) / 12),
        ("awarded", {}, 0, 40 * 1.5),
        ("none", NSR, 0, 40 * 1.5),
    ],
)
def test_a_miss_beyond_online_headroom(tmp_path, units, reserves, deployments, unserved_mwh):
    load = [100] * 120 + [190] * 18 + [100]
    keys = {"timeline": FIVE_MINUTES, "reserves": reserves, "deployment": {"units": units}}
    results = simulate(tmp_path, [BIG, PEAKER], load, day_ahead=100, step_min=5, **keys)
    reliability = results.summary()["reliability"]
    assert reliability["deployments"] == deployments
    assert reliability["unserved_mwh"] == approx(unserved_mwh)


def test_a_trip_that_online_units_cover_starts_nothing(tmp_path):
    units = [BIG, unit("other", 150, 30, must_run=True), PEAKER]
    trip = {"unit": "big", "at": datetime(2024, 1, 1, 10), "duration": "2h"}
    results = simulate(tmp_path, units, 100, timeline=DA_HOURLY, reserves=NSR, outages=[trip])
    reliability = results.summary()["reliability"]
    assert (reliability["trips"], reliability["deployments"]) == (1, 0)
    assert results.summary()["cost"]["total"] == approx(100 * (22 * 10 + 2 * 30))


def test_a_unit_stops_in_time_for_a_planned_outage(tmp_path):
    slow = unit("slow", 100, 10, p_min_mw=40, start_time_min=120, stop_time_min=120)
    work = {"unit": "slow", "at": datetime(2024, 1, 1, 10), "duration": "4h", "planned": True}
    units = [slow, unit("backup", 100, 50, must_run=True)]
    results = simulate(tmp_path, units, 100, timeline=DA_HOURLY, outages=[work])
    expected = [100] * 7 + [40, 20, 0] + [0] * 4 + [20, 40] + [100] * 8
    assert series(results, "power", unit="slow") == approx(expected)
    assert results.summary()["reliability"]["trips"] == 0


def test_variants_meet_the_same_forced_outages(tmp_path):
    failing = {"forced_outage_rate": 0.3, "repair_h": 2}
    keys = {"timeline": DA_HOURLY, "reserves": NSR, "forced_outages": {"seed": 3}}
    variants = {"without": {"reserves": {"nsr": {"requirement": 0}}}}
    write(tmp_path, [BIG | failing, PEAKER | failing], 100, variants=variants, **keys)
    scenario = festivpy.load_scenario(tmp_path)
    reseeded = scenario.with_overrides({"forced_outages.seed": 4})
    runs = [festivpy.simulate(each) for each in (scenario, scenario.variant("without"), reseeded)]
    first, variant, other_seed = (series(results, "available") == 0 for results in runs)
    assert first.any()
    assert np.array_equal(first, variant)
    assert not np.array_equal(first, other_seed)


def test_a_timeline_that_cannot_meet_a_trip_is_refused(tmp_path):
    trip = {"unit": "big", "at": datetime(2024, 1, 1, 10), "duration": "2h"}
    with pytest.raises(festivpy.InputError, match="cannot meet a trip"):
        simulate(tmp_path, [BIG], 100, outages=[trip])


def test_a_trip_cuts_a_stop_short_just_before_midnight(tmp_path):
    slow = unit("slow", 100, 30, p_min_mw=60, no_load_cost=100, stop_time_min=120)
    trip = {"unit": "slow", "at": datetime(2024, 1, 1, 23), "duration": "3h"}
    load = [210] * 22 + [100]
    results = simulate(tmp_path, [BIG, slow], load, timeline=DA_HOURLY, days=2, outages=[trip])
    assert series(results, "phase", unit="slow")[21:27].tolist() == [2, 3, 4, 4, 4, 0]


def test_a_deployed_unit_runs_for_as_long_as_the_miss_lasts(tmp_path):
    load = [100] * 120 + [190] * 60 + [100]
    keys = {"timeline": FIVE_MINUTES, "reserves": NSR, "day_ahead": 100, "step_min": 5}
    results = simulate(tmp_path, [BIG, PEAKER], load, **keys)
    reliability = results.summary()["reliability"]
    assert reliability["deployments"] == 1
    assert reliability["unserved_mwh"] == approx((30 + 20 + 10) / 12)
    assert series(results, "phase", unit="peaker")[123:].tolist() == [2] * 69 + [0] * 96  # to 16:00


def test_a_deployed_unit_runs_until_the_repaired_one_is_back(tmp_path):
    slow = BIG | {"p_min_mw": 50, "min_down_h": 4, "start_time_min": 120}
    units = [slow, unit("small", 60, 30, must_run=True), PEAKER]
    trip = {"unit": "big", "at": datetime(2024, 1, 1, 10), "duration": "1h"}
    results = simulate(tmp_path, units, 100, timeline=FIVE_MINUTES, reserves=NSR, outages=[trip])
    assert results.summary()["reliability"]["unserved_mwh"] == approx((30 + 20 + 10) / 12)


def test_a_derate_limits_offline_reserve(tmp_path):
    actual = {"system": 100, "peaker": 35}
    results = simulate(tmp_path, [BIG, PEAKER], actual, timeline=DA_HOURLY, reserves=NSR)
    assert series(results, "reserve", product="nsr", unit="peaker") == approx(35)


def test_a_must_run_unit_stops_on_the_hour_before_planned_work(tmp_path):
    work = {"unit": "big", "at": datetime(2024, 1, 1, 10, 50), "duration": "2h", "planned": True}
    units, timeline = [BIG, unit("other", 150, 30)], [DA, stage("rt", "15min")]
    results = simulate(tmp_path, units, 100, timeline=timeline, outages=[work])
    assert series(results, "phase", unit="big")[39:44].tolist() == [2, 0, 0, 0, 4]


def test_planned_work_comes_before_a_first_minimum_run(tmp_path):
    coal = unit("coal", 100, 10, p_min_mw=40, min_up_h=8, initial_hours=1, initial_mw=100)
    work = {"unit": "coal", "at": datetime(2024, 1, 1, 2), "duration": "2h", "planned": True}
    results = simulate(tmp_path, [coal, unit("gas", 100, 30)], 100, outages=[work])
    assert series(results, "power", unit="coal")[:5] == approx([100, 100, 0, 0, 100])


def test_a_last_stage_that_commits_ramps_down_for_work_past_its_horizon(tmp_path):
    coal = unit("coal", 100, 10, p_min_mw=40, ramp_mw_per_min=0.5)
    work = {"unit": "coal", "at": datetime(2024, 1, 1, 10), "duration": "2h", "planned": True}
    units, timeline = [coal, unit("gas", 100, 30)], [DA, stage("ha", "1h", "all")]
    results = simulate(tmp_path, units, 100, timeline=timeline, outages=[work])
    assert series(results, "power", unit="coal")[7:11] == approx([100, 70, 40, 0])
    assert results.summary()["reliability"]["trips"] == 0


@pytest.mark.parametrize(
    ("units", "peaker_mw", "unserved_mwh"), [("any", [40] * 12, 0), ("none", [0] * 12, 40)]
)
def test_a_stop_is_put_off_while_the_unit_is_needed(tmp_path, units, peaker_mw, unserved_mwh):
    """The plan stops the peaker at 10:00, but the load stays up for another hour."""
    peaker = unit("peaker", 60, 80, p_min_mw=30, start_time_min=15, min_down_h=4)
    plan, load = [190] * 120 + [100], [190] * 132 + [100]
    keys = {"timeline": FIVE_MINUTES, "deployment": {"units": units}, "step_min": 5}
    results = simulate(tmp_path, [BIG, peaker], load, day_ahead=plan, **keys)
    assert series(results, "power", unit="peaker")[120:132] == approx(peaker_mw)
    assert series(results, "power", unit="peaker")[144:] == approx(0)
    reliability = results.summary()["reliability"]
    assert (reliability["deployments"], reliability["unserved_mwh"]) == approx((0, unserved_mwh))


def test_a_stop_that_would_not_help_goes_ahead(tmp_path):
    """Of two peakers due to stop at 10:00, the cheaper one covers the 40 MW that remain."""
    quick = {"p_min_mw": 30, "start_time_min": 15, "no_load_cost": 100}
    units = [BIG, unit("cheap", 60, 80, **quick), unit("dear", 60, 90, **quick)]
    plan, load = [260] * 120 + [100], [260] * 120 + [190] * 12 + [100]
    keys = {"timeline": FIVE_MINUTES, "deployment": {"units": "any"}, "step_min": 5}
    results = simulate(tmp_path, units, load, day_ahead=plan, **keys)
    assert series(results, "power", unit="cheap")[119:132] == approx([60] + [40] * 12)
    assert series(results, "power", unit="dear")[119:132] == approx([50] + [0] * 12)


def test_a_deployed_unit_outlasts_the_next_plan_while_it_is_needed(tmp_path):
    """The next day's plan, which does not see the miss, would stop the peaker at midnight."""
    load, peaker = [100] * 264 + [190] * 60 + [100], unit("peaker", 60, 80, p_min_mw=30)
    peaker |= {"start_time_min": 15, "min_down_h": 4}
    keys = {"timeline": FIVE_MINUTES, "deployment": {"units": "any"}, "step_min": 5, "days": 2}
    results = simulate(tmp_path, [BIG, peaker], load, day_ahead=100, **keys)
    assert series(results, "power", unit="peaker")[267:324] == approx(40)
    assert results.summary()["reliability"]["unserved_mwh"] == approx((30 + 20 + 10) / 12)
