"""What a short run makes of the time past its horizon."""

from datetime import datetime

import pytest
from pytest import approx
from toy import series, simulate, stage, unit

DA = stage("da", "24h", "all", resolution="1h", horizon="36h")
DISPATCH = stage("rt", "15min", horizon="30min")
HOURLY = [DA, stage("ha", "1h", "30min", resolution="15min"), DISPATCH]
SLOW = {"start_time_min": 300, "initial_hours": 30}
BASE = unit("base", 1000, 20, must_run=True, initial_mw=500, **SLOW)
PEAKER = unit("peaker", 50, 100, p_min_mw=20, start_time_min=15, min_up_h=1, min_down_h=1)
PEAKER |= {"start_cost": 500, "no_load_cost": 200, "initial_hours": -10, "ramp_mw_per_min": 10}
NSR = {"direction": "up", "response": "30min", "requirement": 50, "shortage_price": 2000}


def by_quarter(hourly):
    return [mw for mw in hourly for _ in range(4)]


def run(folder, units, load, timeline=HOURLY, **keys):
    return simulate(folder, units, load, timeline=timeline, step_min=15, **keys)


def trip(name, hour, minute, duration):
    return [{"unit": name, "at": datetime(2024, 1, 1, hour, minute), "duration": duration}]


@pytest.mark.parametrize("timeline", [HOURLY, [DA, DISPATCH]])
def test_a_unit_that_also_holds_the_reserve_online_is_recalled(tmp_path, timeline):
    reserves = {"nsr": NSR | {"providers": "any", "eligible": {"name": "peaker"}}}
    load = by_quarter([800] * 3 + [1030] * 2 + [800])
    results = run(tmp_path, [BASE, PEAKER], load, timeline, day_ahead=800, reserves=reserves)
    assert series(results, "power", unit="peaker")[14:20] == approx(30)
    assert series(results, "power", unit="peaker")[28:] == approx(0)


def test_a_start_that_takes_no_time_and_hours_to_pay_is_not_put_off(tmp_path):
    cheap = unit("cheap", 100, 10, p_min_mw=50, start_cost=30_000, initial_hours=-10)
    results = run(tmp_path, [unit("oil", 300, 60, must_run=True, **SLOW), cheap], 200)
    assert results.summary()["cost"]["total"] == approx(30_000 + 24 * 100 * (10 + 60))


@pytest.mark.parametrize(("planned", "real", "runs"), [(-95, 0, False), (0, -95, True)])
def test_the_stages_own_offers_count_and_not_the_plans(tmp_path, planned, real, runs):
    actual, day_ahead = ({"system": 500, "offer:peaker": offer} for offer in (real, planned))
    results = run(tmp_path, [BASE, PEAKER], actual, day_ahead=day_ahead)
    assert series(results, "power", unit="peaker")[8:] == approx(50 * runs)


def test_a_hard_requirement_that_only_the_look_ahead_misses_stops_nothing(tmp_path):
    """It is high from 03:00 to 04:00. Carried on, it would outlast `mid`, which stops at 04:00."""
    mid = unit("mid", 200, 40, p_min_mw=10, no_load_cost=500, initial_mw=10, **SLOW)
    load = by_quarter([1050] * 4 + [500])
    spin = {"direction": "up", "response": "10min", "requirement": "series", "hard": True}
    results = run(
        tmp_path,
        [BASE, mid, PEAKER | {"p_min_mw": 2, "p_max_mw": 20}],
        {"system": load, "spin": by_quarter([15] * 3 + [90, 15])},
        day_ahead={"system": load, "spin": 15},
        reserves={"spin": spin | {"eligible": {"name": ["mid", "peaker"]}}},
    )
    assert series(results, "reserve", product="spin")[12:16].sum(axis=1) == approx(90)


def test_a_unit_that_was_out_at_its_planned_start_comes_back(tmp_path):
    mid = unit("mid", 200, 30, p_min_mw=50, start_time_min=60, min_up_h=8, initial_hours=-10)
    units = [
        unit(n, mw, c, must_run=True, **SLOW) for n, mw, c in [("a", 200, 10), ("b", 400, 100)]
    ]
    load, outages = by_quarter([150] * 6 + [350] * 12 + [150]), trip("mid", 4, 0, "8h")
    results = run(tmp_path, [*units, mid], load, [DA, DISPATCH], outages=outages)
    assert series(results, "power", unit="mid")[52:72] == approx(150)


def test_a_planned_stop_is_no_reason_to_deploy(tmp_path):
    """`mid` stops at 22:00 as load falls. A small trip just before leaves ample headroom."""
    mid = unit("mid", 200, 40, p_min_mw=100, no_load_cost=500, initial_mw=150, **SLOW)
    units = [BASE, mid, unit("tiny", 5, 5, initial_mw=5, **SLOW), PEAKER]
    reserves, outages = {"nsr": NSR | {"providers": "offline"}}, trip("tiny", 21, 30, "10h")
    load = by_quarter([1150] * 22 + [800])
    results = run(tmp_path, units, load, [DA, DISPATCH], reserves=reserves, outages=outages)
    assert results.summary()["reliability"]["deployments"] == 0


def test_reserve_is_deployed_to_end_an_overload(tmp_path):
    """From noon the load is 30 MW more than the line can carry, and the peaker is behind it."""
    results = run(
        tmp_path,
        [BASE, PEAKER | {"bus": "b"}],
        by_quarter([500] * 12 + [630] * 4 + [500]),
        [DA, DISPATCH],
        day_ahead=500,
        buses=[{"name": "a", "load_mw": 0}, {"name": "b", "load_mw": 1}],
        lines=[{"name": "ab", "from_bus": "a", "to_bus": "b", "reactance": 0.1, "limit_mw": 600}],
        reserves={"nsr": NSR | {"providers": "offline"}},
    )
    assert series(results, "overload", line="ab")[48:] == approx([10] + [0] * 47)
