"""Offline reserve is deployed, recalled and counted as an operator would."""

import shutil
from datetime import datetime

import h5py
import pytest
from pytest import approx
from toy import DA, series, simulate, stage, unit

import festivpy

NSR = {"direction": "up", "response": "30min", "providers": "offline", "shortage_price": 2000}
BASE = unit("base", 1000, 20, p_min_mw=100, start_time_min=240, initial_mw=800, initial_hours=24)
PEAKER = unit("peaker", 80, 30, p_min_mw=24, ramp_mw_per_min=1.333, start_cost=658, stop_cost=658)
PEAKER |= {"start_time_min": 30, "stop_time_min": 30, "min_up_h": 0.5, "min_down_h": 0.5}
PEAKER |= {"initial_hours": -24}
SPIKE = [800] * 3 + [1020] * 2 + [800]  # from 03:00 to 05:00
GAS_TRIP = [{"unit": "gas", "at": datetime(2024, 1, 1, 10, 5), "duration": "4h"}]


def held(folder, units, load, **keys):
    """On `ercot`, with load that steps on the hour."""
    by_interval = [mw for mw in load for _ in range(12)]
    return simulate(folder, units, by_interval, step_min=5, **{"timeline": "ercot"} | keys)


@pytest.fixture(scope="module")
def spike(tmp_path_factory):
    keys = {"day_ahead": 800, "reserves": {"nsr": NSR | {"requirement": 20}}}
    return held(tmp_path_factory.mktemp("spike"), [BASE, PEAKER], SPIKE, **keys)


def test_a_deployed_unit_is_recalled(spike):
    phase = series(spike, "phase", unit="peaker")
    assert set(phase[42:60]) == {2}
    assert set(phase[72:]) == {0}  # within an hour of the spike's end


def test_reserve_in_use_is_no_cost(spike):
    """It starts at 03:00, stops at 05:00, reaches zero at 05:30 and has rested by 06:00."""
    deployed = series(spike, "deployed", product="nsr", zone="system")
    assert deployed == approx([0] * 36 + [20] * 36 + [0] * 216)
    assert series(spike, "shortage", product="nsr", zone="system") == approx(deployed)
    summary = spike.summary()
    assert summary["reserves"]["nsr"]["deployed_mw"] == approx(20 * 3 / 24)
    cost = summary["cost"]
    assert cost["reserve_shortage"] == approx(0, abs=1e-6)
    assert cost["operating"] == approx(cost["production"] + 2 * 658)
    assert cost["total"] == approx(cost["operating"] + cost["load_shed"])


def test_reserve_in_use_is_not_bought_back(spike):
    assert series(spike, "reserve_price", product="nsr", zone="system")[40] == approx(2000)
    assert spike.settlement().loc["peaker", "reserves_revenue"] == approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "at", "mw"),
    [
        ("deployed", (40, 0, 0, 0), 5),
        ("award_in_use", (40, 0, 0, 1), 0),
        ("award_in_use", (200, 0, 0, 1), 20),
        ("award_in_use", (40, 0, 0, 0), 20),
    ],
)
def test_the_audit_counts_it_on_its_own(spike, tmp_path, name, at, mw):
    path = shutil.copy(spike.path, tmp_path / "run.h5")
    with h5py.File(path, "r+") as cube:
        cube["rted"][name][at] = mw
    with festivpy.open_results(path) as results:
        assert "deployed" in {violation.check for violation in results.check().violations}


def test_only_the_shortage_that_the_awards_cover_is_waived(tmp_path):
    """The peaker can offer 24 of the 30 MW: the other 6 are short all day, on the first step."""
    curve = [{"mw": 10, "price": 100}, {"price": 2000}]
    nsr = {k: v for k, v in NSR.items() if k != "shortage_price"} | {"demand_curve": curve}
    keys = {"day_ahead": 800, "reserves": {"nsr": nsr | {"requirement": 30}}}
    results = held(tmp_path, [BASE, PEAKER], SPIKE, **keys)
    assert series(results, "deployed", product="nsr", zone="system").max() == approx(24)
    assert results.summary()["cost"]["reserve_shortage"] == approx(6 * 100 * 24)


def test_a_unit_in_merit_is_recalled_for_its_reserve(tmp_path):
    """Running saves $80/h of energy, and leaves the system $40,000/h short of reserve."""
    keys = {"day_ahead": 800, "reserves": {"nsr": NSR | {"requirement": 20}}}
    results = held(tmp_path, [BASE, PEAKER | {"marginal_cost": 19}], SPIKE, **keys)
    assert set(series(results, "phase", unit="peaker")[84:]) == {0}


def test_a_short_run_keeps_a_unit_that_it_would_have_to_restart(tmp_path):
    """The forecast error has fallen for an hour, but the plan's load is about to rise."""
    peaker = PEAKER | {"start_cost": 5000, "stop_cost": 0, "no_load_cost": 100}
    load = [800] * 3 + [1020] * 2 + [900] * 2 + [1020] * 2 + [800]
    results = held(tmp_path, [BASE, peaker], load)
    assert results.summary()["commitment"]["starts"] == 1
    assert results.summary()["reliability"]["unserved_mwh"] == approx(0)


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"reserves.nsr.stages": ["druc", "hruc"]},
        {"reserves.nsr.stages": ["druc"]},
        {
            "market": {"scarcity": "ercot", "ordc": {"mu": 0, "sigma": 20, "minimum": 10}},
            "reserves.nsr.enabled": False,
            "reserves.thirty_min": {"requirement": 25, "providers": "offline"},
        },
    ],
    ids=["every stage", "commitments", "day-ahead", "preset"],
)
def test_any_stages_award_can_be_deployed(keys):
    scenario = festivpy.load_scenario("three-bus", overrides=keys | {"outages": GAS_TRIP})
    with festivpy.simulate(scenario) as results:
        assert results.summary()["reliability"]["unserved_mwh"] == approx(7.5)
        assert results.check().ok


def test_a_dispatch_sees_a_planned_start_that_takes_no_time(tmp_path):
    """Were `quick` unseen before noon, `slow` would ramp up ahead of it and spill energy."""
    units = [
        unit("wind", 100, kind="renewable", must_take=True),
        unit("slow", 200, 80, ramp_mw_per_min=2, must_run=True, initial_mw=5, initial_hours=9),
        unit("quick", 100, 30, p_min_mw=20, start_cost=100, initial_hours=-9),
    ]
    load = {"system": [105] * 144 + [180], "wind": 100}
    results = simulate(tmp_path, units, load, step_min=5, timeline="ercot")
    assert results.summary()["cost"]["total"] == approx(12 * 5 * 80 + 100 + 12 * 80 * 30)
    assert series(results, "lmp", bus="a")[:143] == approx(80)
    assert series(results, "surplus") == approx(0)
    assert series(results, "committed_by", unit="quick")[144] == 1


@pytest.mark.parametrize("start_time_min", [10, 240])
def test_by_default_no_unit_stops_into_a_shortfall(tmp_path, start_time_min):
    """The plan stops `mid` at 10:00, but the load stays up for two more hours."""
    mid = unit("mid", 60, 80, p_min_mw=30, ramp_mw_per_min=1, start_time_min=start_time_min)
    plan, load = [1050] * 108 + [1030] * 12 + [800], [1050] * 144 + [800]
    keys = {"timeline": [DA, stage("rt", "5min", horizon="15min")], "step_min": 5}
    results = simulate(tmp_path, [BASE | {"initial_mw": 1000}, mid], load, day_ahead=plan, **keys)
    assert results.summary()["reliability"]["unserved_mwh"] == approx(0)
    assert series(results, "power", unit="mid")[:144] == approx(50)
    assert series(results, "power", unit="mid")[160:] == approx(0)


@pytest.mark.parametrize(("start_cost", "returns"), [(3000, True), (60_000, False)])
def test_a_repaired_unit_comes_back_when_that_pays(tmp_path, start_cost, returns):
    """Its planned run ends at 20:00, too soon for a new minimum run. It saves $9,000 an hour."""
    slow = {"p_min_mw": 60, "start_time_min": 120, "min_up_h": 4, "initial_hours": 24}
    ccgt = unit("ccgt", 200, 30, start_cost=start_cost, **slow)
    units = [BASE | {"initial_mw": 1000}, ccgt, unit("oil", 200, 90, must_run=True)]
    trip = {"unit": "ccgt", "at": datetime(2024, 1, 1, 14, 5), "duration": "1h"}
    keys = {"timeline": [DA, stage("rt", "5min")], "outages": [trip]}
    results = held(tmp_path, units, [1150] * 20 + [800], **keys)
    assert series(results, "power", unit="ccgt")[206:240] == approx(150 * returns)
    told = str(results.explain("2024-01-01 18:00", unit="ccgt"))
    assert ("when it was repaired" in told) == returns


def test_the_hourly_ruc_starts_a_slower_unit(tmp_path):
    """From 06:00 load is 100 MW over the day-ahead forecast, which only `mid` can serve cheaply."""
    mid = unit("mid", 150, 30, p_min_mw=50, start_time_min=180, start_cost=2000, initial_hours=-9)
    units = [BASE | {"initial_mw": 990}, mid, unit("oil", 150, 200, must_run=True)]
    keys = {"day_ahead": 990, "timeline": "ercot-ruc"}
    results = held(tmp_path, units, [990] * 6 + [1100], **keys)
    assert results.stages == ("druc", "ruc", "hruc", "rted")
    assert series(results, "power", unit="mid")[72:] == approx(100)
    assert series(results, "committed_by", unit="mid")[100] == 1


def test_a_unit_that_arrives_on_the_hour_is_not_wanted_for_that_alone(tmp_path):
    """It is needed from 03:00 for one interval of the look-ahead, and never again."""
    quick = {"start_time_min": 15, "stop_time_min": 15, "min_up_h": 0.25, "min_down_h": 0.25}
    peaker = unit("peaker", 80, 30, p_min_mw=24, no_load_cost=600, initial_hours=-24, **quick)
    plan, load = [800] * 3 + [1020, 800], [800]
    results = held(tmp_path, [BASE, peaker], load, day_ahead=[mw for mw in plan for _ in range(12)])
    assert results.summary()["commitment"]["starts"] == 1
