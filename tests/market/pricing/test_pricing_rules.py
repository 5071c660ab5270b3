"""`lmp`, `fast_start` and `convex_hull`, against sums done by hand."""

import pytest
import toy
from market.reserves.markets import firm, lmp, price, product
from pytest import approx

from festivpy.errors import InputError

# Hua and Baldick's first example. The load is 35 MW.
FLEXIBLE = toy.unit("flexible", 50, 50, p_min_mw=10, no_load_cost=100)
BLOCK = toy.unit("block", 50, 10, p_min_mw=50, no_load_cost=100)
# It makes 20 MW at $80, for $100 an hour and $300 a start.
OFF = {"initial_mw": 0, "initial_hours": -10}
TURBINE = toy.unit("turbine", 20, 80, p_min_mw=20, no_load_cost=100, start_cost=300, **OFF)
BASE = firm("base", 100, 20)


@pytest.mark.parametrize(
    ("rule", "expected", "lost"),
    # The block would earn 50 × (price − 10) − 100, and the other unit would avoid its loss.
    [("lmp", 50, 1900 + 100), ("fast_start", 52, 2000 + 30), ("convex_hull", 12, 0 + 1430)],
)
def test_hua_and_baldick(tmp_path, rule, expected, lost):
    results = toy.simulate(tmp_path, [FLEXIBLE, BLOCK], 35, market={"pricing": rule})
    assert lmp(results) == approx(expected)
    assert toy.series(results, "power")[0] == approx([35, 0])
    if rule == "lmp":
        assert "dispatch_lmp" not in results.binding("da")
    else:
        assert toy.series(results, "dispatch_lmp") == approx(50)
    summary = results.summary()
    assert summary["cost"]["total"] == approx(24 * 1850)
    assert summary["settlement"]["lost_opportunity"] == approx(24 * lost)
    assert summary["settlement"]["uplift"] == approx(24 * (1850 - 35 * expected))


def test_a_stage_has_its_own_rule_and_dispatch_takes_convex_hull_as_fast_start(tmp_path):
    keys = {"timeline": toy.DA_HOURLY, "stages": {"da": {"pricing": "lmp"}}}
    market = {"pricing": "convex_hull"}
    results = toy.simulate(tmp_path, [FLEXIBLE, BLOCK], 35, market=market, **keys)
    assert toy.series(results, "lmp", "da") == approx(50)
    assert lmp(results) == approx(52)


@pytest.mark.parametrize(
    ("slow", "within", "expected"),
    [({"min_up_h": 2}, "1h", 50), ({"start_time_min": 90}, "1h", 50), ({"min_up_h": 2}, "2h", 52)],
)
def test_a_slow_unit_is_not_fast_start(tmp_path, slow, within, expected):
    market = {"pricing": "fast_start", "fast_start": within}
    results = toy.simulate(tmp_path, [FLEXIBLE | slow, BLOCK], 35, market=market)
    assert lmp(results) == approx(expected)


def test_dispatch_spreads_the_start_over_the_minimum_run(tmp_path):
    """At its minimum the turbine backs `base` down, so the plain price stays at 20."""
    timeline = [toy.stage("da", "24h", "all", resolution="30min"), toy.stage("rt", "30min")]
    keys = {"timeline": timeline, "step_min": 30, "market": {"pricing": "fast_start"}}
    load = [90] * 2 + [110] * 3 + [90]
    results = toy.simulate(tmp_path, [BASE, TURBINE | {"min_up_h": 1}], load, **keys)
    assert toy.series(results, "dispatch_lmp") == approx(20)
    running = 80 + 100 / 20
    assert lmp(results)[:6] == approx([20, 20, running + 300 / 20, running + 300 / 20, running, 20])
    # The commitment sees the whole run, and recovers the start over it.
    day_ahead = toy.series(results, "lmp", "da", bus="a")[2:5]
    assert (day_ahead - running).sum() * 0.5 * 20 == approx(300)


def test_a_commitment_prices_a_unit_that_its_minimum_run_holds_on(tmp_path):
    keys = {"timeline": [toy.DA, toy.stage("rt", "30min", "1h")], "step_min": 30}
    units, load = [BASE, TURBINE | {"min_up_h": 1}], [90] * 2 + [110] * 2 + [90]
    results = toy.simulate(tmp_path, units, load, market={"pricing": "fast_start"}, **keys)
    # The run that starts it bears the whole start in its half hour. The next spreads it.
    assert lmp(results)[2:4] == approx([85 + 300 / 10, 85 + 300 / 20])


def test_reserve_is_priced_in_the_same_run(tmp_path):
    """More spin takes a MW from `base`, which more of the turbine must replace."""
    keys = {"timeline": toy.DA_HOURLY, "market": {"pricing": "fast_start"}}
    units = [BASE, TURBINE | {"start_cost": 0}]
    results = toy.simulate(tmp_path, units, 100, reserves={"spin": product(10)}, **keys)
    for stage in ("da", "rt"):
        assert price(results, "spin", stage=stage) == approx(85 - 20)
        assert toy.series(results, "power", stage)[0] == approx([80, 20])


def test_what_is_left_of_a_unit_has_that_share_of_each_segment(tmp_path):
    """Its average cost is lowest at 20 MW."""
    curve = {"segment_1_mw": 20, "segment_1_price": 80, "segment_2_mw": 30, "segment_2_price": 200}
    turbine = toy.unit("turbine", 30, 80, p_min_mw=10, no_load_cost=100, **curve)
    keys = {"timeline": toy.DA_HOURLY, "market": {"pricing": "fast_start"}}
    assert lmp(toy.simulate(tmp_path, [BASE, turbine], 105, **keys)) == approx(80 + 100 / 20)


@pytest.mark.parametrize(("ramp", "most_mw"), [(2, 10), (0.5, 5)])
def test_what_is_left_of_a_unit_holds_that_share_of_its_reserve(tmp_path, ramp, most_mw):
    """Only the turbine holds spin. It costs $100 an hour, and 10 MW at $80 in place of $20."""
    turbine = toy.unit("turbine", 20, 80, p_min_mw=10, no_load_cost=100, ramp_mw_per_min=ramp)
    spin = product(2, eligible={"name": "turbine"})
    keys = {"timeline": toy.DA_HOURLY, "market": {"pricing": "fast_start"}}
    results = toy.simulate(tmp_path, [BASE, turbine], 50, reserves={"spin": spin}, **keys)
    assert price(results, "spin") == approx((100 + 10 * 60) / most_mw)


def test_dispatch_prices_a_turbine_at_the_day_s_fuel_price(tmp_path):
    (tmp_path / "oil.csv").write_text("time,price\n2024-01-01 00:00,5\n2024-01-01 12:00,10\n")
    burning = {"fuel": "oil", "heat_rate": 10, "no_load_heat": 40, "start_heat": 60}
    units = [BASE, toy.unit("turbine", 20, 0, p_min_mw=20, min_up_h=1, **burning, **OFF)]
    keys = {"timeline": toy.DA_HOURLY, "fuels": {"oil": {"price": "oil.csv"}}}
    load = [90] * 11 + [110] * 2 + [90] * 5 + [110, 90]
    results = toy.simulate(tmp_path, units, load, market={"pricing": "fast_start"}, **keys)
    assert lmp(results)[[11, 12, 18]] == approx([5 * 15, 10 * 12, 10 * 15])


def test_an_unknown_rule_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"market\.pricing.*convex_hull"):
        toy.simulate(tmp_path, [BASE], 50, market={"pricing": "convexhull"})
