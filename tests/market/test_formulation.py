"""Each block of the formulation on a case small enough to solve by hand."""

import pytest
from pytest import approx
from toy import DA, DA_HOURLY, series, simulate, stage, unit

import festivpy

BACKUP = unit("backup", 300, 50, must_run=True)
OFF = {"initial_hours": -48, "initial_mw": 0}
TWO_BUSES = [{"name": "a", "load_mw": 0}, {"name": "b", "load_mw": 1}]


def test_a_quick_unit_is_instant_by_the_hour_and_extended_in_dispatch(tmp_path):
    quick = unit("quick", 30, 90, p_min_mw=30, start_time_min=15, stop_time_min=15, **OFF)
    load = [200] * 24 + [330] * 12 + [200]
    timeline = [DA, stage("rt", "5min")]
    results = simulate(tmp_path, [quick, BACKUP], load, step_min=5, timeline=timeline)
    assert series(results, "power", "da", unit="quick")[:4] == approx([0, 0, 30, 0])
    assert series(results, "power", unit="quick")[20:39] == approx(
        [0, 10, 20, 30] + [30] * 12 + [20, 10, 0]
    )
    assert series(results, "phase", unit="quick")[20:39].tolist() == (
        [0, 1, 1, 1] + [2] * 12 + [3, 3, 3]
    )
    # Trajectory energy, 90 MW for five minutes, displaces the backup's and is paid for.
    energy_mwh = 23 * 200 + 330
    assert results.summary()["cost"]["total"] == approx(50 * energy_mwh + 40 * (30 + 90 / 12))


def test_a_five_hour_start_from_one_o_clock_reaches_minimum_at_six(tmp_path):
    slow = unit("slow", 200, 10, p_min_mw=100, start_time_min=300, min_down_h=2, initial_hours=-1)
    results = simulate(tmp_path, [slow, BACKUP], 150, timeline=DA_HOURLY)
    for name in results.stages:
        assert series(results, "power", name, unit="slow")[:7] == approx(
            [0, 20, 40, 60, 80, 100, 150]
        )


@pytest.mark.parametrize(("hours_off", "cost"), [(2, 100), (3, 200), (7, 200), (8, 400)])
@pytest.mark.parametrize("stop_hour", [5, 23])
def test_time_off_selects_the_start_cost(tmp_path, stop_hour, hours_off, cost):
    costs = {"start_cost": 100, "warm_start_cost": 200, "cold_start_cost": 400}
    base = unit("base", 100, 10, p_min_mw=50, warm_after_h=3, cold_after_h=8, initial_mw=100)
    load = [100] * stop_hour + [0] * hours_off + [100]
    results = simulate(tmp_path, [base | costs | {"stop_cost": 7}], load, days=2)
    assert results.summary()["cost"]["fixed"] == approx(cost + 7)
    assert results.runs("da").objective.sum() == approx((48 - hours_off) * 1000 + cost + 7)


def test_cost_segments_fill_in_order(tmp_path):
    segments = {"segment_1_mw": 60, "segment_1_price": 20}
    segments |= {"segment_2_mw": 100, "segment_2_price": 70}
    steam = unit("steam", 100, 15, p_min_mw=20, no_load_cost=100, must_run=True, **segments)
    results = simulate(tmp_path, [steam, BACKUP], [40, 100, 380])
    assert series(results, "power", unit="steam")[:3] == approx([40, 60, 80])
    assert series(results, "lmp", bus="a")[:3] == approx([20, 50, 70])
    assert series(results, "cost_production")[0] == approx(100 + 20 * 15 + 20 * 20)


def test_start_and_stop_limits(tmp_path):
    limits = {"start_limit_mw": 30, "stop_limit_mw": 45}
    base = unit("base", 100, 10, p_min_mw=20, **limits, **OFF)
    results = simulate(tmp_path, [base, BACKUP], [0, 100, 100, 100, 0])
    assert series(results, "power", unit="base")[:5] == approx([0, 30, 100, 45, 0])


def test_storage_keeps_to_the_plan_though_dispatch_sees_one_hour(tmp_path):
    """It fills in the cheap first hour and empties in the dear sixth, not in the ones between."""
    store = unit("store", 50, kind="storage", energy_mwh=40, efficiency=0.8, initial_mwh=0)
    units = [store, unit("cheap", 100, 10), unit("middle", 100, 30), BACKUP]
    load = [20, 150, 150, 150, 150, 260, 150]
    results = simulate(tmp_path, units, load, timeline=DA_HOURLY)
    for name in results.stages:
        assert series(results, "power", name, unit="store")[:7] == approx([-50, 0, 0, 0, 0, 40, 0])
        assert series(results, "energy", name, unit="store")[:6] == approx([40] * 5 + [0])


def test_storage_leaves_its_plan_rather_than_shed_load(tmp_path):
    store = unit("store", 50, kind="storage", energy_mwh=40, initial_mwh=40, efficiency=0.8)
    results = simulate(
        tmp_path, [store, BACKUP], [100, 330, 100], day_ahead=100, timeline=DA_HOURLY
    )
    assert series(results, "power", unit="store")[:4] == approx([0, 30, -30 / 0.8, 0])


@pytest.mark.parametrize(("ends", "flow_mw"), [("ab", 60), ("ba", -60)])
def test_a_dc_link_joins_two_islands_up_to_its_limit(tmp_path, ends, flow_mw):
    link = {"name": "link", "from_bus": ends[0], "to_bus": ends[1], "kind": "dc", "limit_mw": 60}
    units = [unit("cheap", 200, 10), BACKUP | {"bus": "b"}]
    results = simulate(tmp_path, units, 100, buses=TWO_BUSES, lines=[link])
    assert series(results, "flow", line="link") == approx(flow_mw)
    assert series(results, "lmp")[0] == approx([10, 50])


@pytest.mark.parametrize(
    ("must_take", "curtailed_mw", "surplus_mw", "price"), [(False, 30, 0, 0), (True, 0, 30, -1000)]
)
def test_only_a_must_take_renewable_spills(tmp_path, must_take, curtailed_mw, surplus_mw, price):
    wind = unit("wind", 100, kind="renewable", must_take=must_take)
    results = simulate(tmp_path, [wind, BACKUP], {"system": 50, "wind": 80})
    energy = results.summary()["energy_mwh"]
    assert (energy["curtailed"], energy["surplus"]) == approx((24 * curtailed_mw, 24 * surplus_mw))
    assert series(results, "lmp") == approx(price)


def test_the_energy_part_of_a_price_is_its_load_weighted_mean(tmp_path):
    buses = [{"name": "a", "load_mw": 1}, {"name": "b", "load_mw": 3}]
    line = {"name": "ab", "from_bus": "a", "to_bus": "b", "reactance": 0.1, "limit_mw": 60}
    units = [unit("cheap", 200, 10), BACKUP | {"bus": "b"}]
    results = simulate(tmp_path, units, 100, buses=buses, lines=[line])
    assert series(results, "lmp")[0] == approx([10, 50])
    assert series(results, "lmp_energy") == approx(0.25 * 10 + 0.75 * 50)
    assert series(results, "lmp_congestion")[0] == approx([-30, 10])


def test_a_line_is_overloaded_before_load_is_shed(tmp_path):
    line = {"name": "ab", "from_bus": "a", "to_bus": "b", "reactance": 0.1, "limit_mw": 60}
    results = simulate(tmp_path, [unit("cheap", 90, 10)], [80, 100], buses=TWO_BUSES, lines=[line])
    assert series(results, "overload", line="ab")[:2] == approx([20, 30])
    assert series(results, "shed", bus="b")[:2] == approx([0, 10])
    assert series(results, "lmp", bus="b")[:2] == approx([10 + 5000, 9000])


def test_offline_reach(tmp_path):
    idle = {"p_min_mw": 10, "start_time_min": 10, "ramp_mw_per_min": 1, **OFF}
    units = [
        unit("ramping", 50, 900, **idle),
        unit("capped", 25, 900, **idle),
        unit("late", 50, 900, **idle | {"start_time_min": 31}),
        unit("resting", 50, 900, **idle | {"min_down_h": 3, "initial_hours": -1}),
        BACKUP,
    ]
    nsr = {"direction": "up", "response": "30min", "providers": "offline"}
    nsr |= {"requirement": 500, "shortage_price": 100}
    results = simulate(tmp_path, units, 100, timeline=DA_HOURLY, reserves={"nsr": nsr})
    for name in results.stages:
        awards = series(results, "reserve", name, product="nsr")
        assert awards[1] == approx([10 + 20, 25, 0, 0, 0])
        assert awards[2] == approx([10 + 20, 25, 0, 10 + 20, 0])


def test_online_reserve_is_priced_at_the_energy_that_it_displaces(tmp_path):
    """The dear unit's ramp holds 10 MW, so the cheap one backs down for the other 20."""
    units = [unit("cheap", 100, 10, must_run=True), BACKUP | {"ramp_mw_per_min": 1}]
    spin = {"direction": "up", "response": "10min", "requirement": 30, "shortage_price": 500}
    results = simulate(tmp_path, units, 150, reserves={"spin": spin})
    assert series(results, "power")[0] == approx([80, 70])
    assert series(results, "reserve_price") == approx(50 - 10)


def test_the_trapezoid_rings_after_a_load_step(tmp_path):
    timeline = [DA | {"balance": "trapezoid"}]
    results = simulate(tmp_path, [BACKUP | {"initial_mw": 100}], [100, 110], timeline=timeline)
    assert series(results, "power", unit="backup")[:5] == approx([100, 120, 100, 120, 100])


def test_a_derate_overrides_the_ramp_down_but_not_the_ramp_back(tmp_path):
    coal = unit("coal", 100, 10, p_min_mw=20, ramp_mw_per_min=0.5, must_run=True)
    actual = {"system": 100, "coal": [100, 25, 100]}
    results = simulate(tmp_path, [coal, BACKUP], actual, timeline=DA_HOURLY)
    assert series(results, "power", unit="coal")[:5] == approx([100, 25, 55, 85, 100])
    with pytest.warns(festivpy.InputWarning, match="'coal' has 15 MW"):
        results = simulate(tmp_path, [coal, BACKUP], actual | {"coal": 15})
    assert series(results, "power", unit="coal") == approx(20)
    with pytest.raises(festivpy.InputError, match=r"'coal' has 0 MW .* 01:00, below its p_min"):
        simulate(tmp_path, [coal, BACKUP], actual | {"coal": [100, 0, 100]})
