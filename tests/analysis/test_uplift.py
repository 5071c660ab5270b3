"""Uplift covers the costs of following instructions, and no others."""

import toy
from market.reserves.markets import firm, product
from pytest import approx

OIL = firm("oil", 200, 500)


def test_a_derated_unit_buys_back_at_its_own_loss(tmp_path):
    actual = {"system": 90, "coal": [100] * 12 + [20]}
    keys = {"day_ahead": {"system": 90, "coal": 100}, "timeline": toy.DA_HOURLY}
    results = toy.simulate(tmp_path, [firm("coal", 100, 10), OIL], actual, **keys)
    coal = results.settlement().loc["coal"]
    assert (coal.uplift, coal.profit) == approx((0, -12 * 70 * (500 - 10)))


def test_the_ramp_back_from_a_derate_is_part_of_it(tmp_path):
    actual = {"system": 90, "coal": [100] * 12 + [20, 100]}
    keys = {"day_ahead": {"system": 90, "coal": 100}, "timeline": toy.DA_HOURLY}
    coal = firm("coal", 100, 10, ramp_mw_per_min=0.5, no_load_cost=1000)
    account = toy.simulate(tmp_path, [coal, OIL], actual, **keys).settlement().loc["coal"]
    # It is still owed its no-load cost, less the fuel that it did not burn.
    assert account.uplift == approx(24 * 1000 - (70 + 40 + 10) * 10)


def test_extra_output_before_a_trip_is_not_paid_twice(tmp_path):
    trip = {"unit": "coal", "at": toy.START.replace(hour=12), "duration": "12h"}
    keys = {"day_ahead": 10, "timeline": toy.DA_HOURLY, "outages": [trip]}
    results = toy.simulate(tmp_path, [firm("coal", 100, 10), OIL], 90, **keys)
    assert results.settlement().uplift["coal"] == approx(0)


def test_reserve_that_a_derate_takes_away_is_bought_back_at_the_unit_s_loss(tmp_path):
    actual = {"system": 50, "coal": [100] * 12 + [55]}
    keys = {"day_ahead": {"system": 50, "coal": 100}, "timeline": toy.DA_HOURLY}
    spin = product(20, shortage_price=300, eligible={"name": "coal"})
    units = [firm("coal", 100, 10, p_min_mw=50, no_load_cost=100), OIL]
    results = toy.simulate(tmp_path, units, actual, reserves={"spin": spin}, **keys)
    coal = results.settlement().loc["coal"]
    assert coal.reserves_revenue == approx(-12 * 15 * 300)
    assert coal.uplift == approx(coal.cost - coal.energy_revenue)


def test_extra_output_after_a_derate_is_revenue_and_a_renewable_gets_no_uplift(tmp_path):
    actual = {"system": 100, "coal": [20, 100], "wind": 10}
    keys = {"day_ahead": {"system": 60, "coal": 100, "wind": 10}, "timeline": toy.DA_HOURLY}
    wind = toy.unit("wind", 10, 50, kind="renewable", must_take=True)
    units = [firm("coal", 100, 10, no_load_cost=1000), OIL, wind]
    uplift = toy.simulate(tmp_path, units, actual, **keys).settlement().uplift
    assert uplift.tolist() == approx([24 * 1000 - 30 * 10, 0, 0])
