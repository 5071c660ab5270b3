"""Offers and line limits that vary, and demand that bids, against hand calculations."""

import pytest
from pytest import approx
from toy import DA_HOURLY, series, simulate, stage, unit

TWO_BUSES = [{"name": "a", "load_mw": 0}, {"name": "b", "load_mw": 1}]


def bid(name, p_max_mw, price):
    return unit(name, p_max_mw, kind="demand", bid_price=price)


@pytest.mark.parametrize("balance", ["step", "trapezoid"])
def test_an_import_at_an_hourly_price(tmp_path, balance):
    units = [unit("import", 60, kind="renewable"), unit("gas", 200, 30)]
    load = {"system": 50, "import": 60, "offer:import": [12, 12, 20]}
    timeline = [stage("da", "24h", "all", resolution="1h", balance=balance)]
    results = simulate(tmp_path, units, load, timeline=timeline)
    assert series(results, "cost_production") == approx([600] * 2 + [1000] * 22)
    if balance == "step":
        assert series(results, "lmp", bus="a") == approx([12] * 2 + [20] * 22)


def test_an_offer_is_held_through_its_hour_and_covers_minimum_output(tmp_path):
    units = [unit("gas", 200, 30, p_min_mw=40, must_run=True)]
    load = {"system": 50, "Offer: GAS": [0, 10, -5]}
    results = simulate(tmp_path, units, load, timeline=[DA_HOURLY[0], stage("rt", "30min")])
    assert series(results, "lmp", bus="a")[:6] == approx([30, 30, 40, 40, 25, 25])
    assert results.settlement().loc["gas", "production_cost"] == approx(50 * (70 + 22 * 25))


def test_subsidised_wind_sets_a_negative_price(tmp_path):
    units = [unit("wind", 100, kind="renewable"), unit("gas", 200, 30)]
    results = simulate(tmp_path, units, {"system": 60, "wind": [100, 50], "offer:wind": -25})
    assert series(results, "lmp", bus="a")[:2] == approx([-25, 30])
    assert series(results, "cost_production")[:2] == approx([-1500, -1250 + 300])


def test_a_forecast_without_the_offer_is_given_the_actual_one(tmp_path):
    load = {"system": 50, "offer:gas": 7}
    with pytest.warns(match="has no column 'offer:gas'"):
        results = simulate(tmp_path, [unit("gas", 99, 30)], load, day_ahead=40, timeline=DA_HOURLY)
    assert series(results, "lmp", "da") == approx(37)


def test_demand_takes_power_below_its_bid_and_can_set_the_price(tmp_path):
    units = [unit("coal", 100, 20), unit("oil", 100, 90), bid("mill", 30, 50)]
    load = {"system": [60, 80, 120, 60], "mill": [30, 30, 30, 10]}
    results = simulate(tmp_path, units, load, timeline=DA_HOURLY)
    assert series(results, "power", unit="mill")[:4] == approx([-30, -20, 0, -10])
    assert series(results, "lmp", bus="a")[:4] == approx([20, 50, 90, 20])
    summary, paid = results.summary(), 30 * 20 + 20 * 50 + 210 * 20
    assert summary["demand"] == approx({"served_mwh": 260, "value": 260 * 50, "payments": paid})
    assert summary["cost"]["total"] == approx(20 * (290 + 21 * 70) + 90 * 20)
    assert results.settlement().loc["mill", "energy_revenue"] == approx(-paid)


def test_an_export_is_demand_at_an_hourly_price(tmp_path):
    load = {"system": 60, "offer:export": [15, 35]}
    results = simulate(tmp_path, [unit("coal", 100, 20), bid("export", 80, 0)], load)
    assert series(results, "power", unit="export")[:2] == approx([0, -40])
    assert series(results, "lmp", bus="a")[:2] == approx([20, 35])
    assert series(results, "cost_production")[:2] == approx([1200, 2000])


def test_demand_holds_as_reserve_only_what_it_takes(tmp_path):
    # It bids $5 less than energy costs, and that is the price of the reserve.
    spin = {"direction": "up", "response": "10min", "requirement": 12, "shortage_price": 500}
    spin["eligible"] = {"kind": "demand"}
    units = [unit("coal", 100, 20), bid("mill", 30, 15)]
    results = simulate(tmp_path, units, 60, reserves={"spin": spin})
    assert series(results, "power", unit="mill") == approx(-12)
    assert series(results, "reserve_price") == approx(5)


@pytest.mark.parametrize("kind", ["ac", "dc"])
def test_a_line_limit_follows_its_series(tmp_path, kind):
    units = [unit("coal", 200, 10), unit("gas", 200, 30, bus="b")]
    line = {"name": "ab", "from_bus": "a", "to_bus": "b", "reactance": 0.1, "limit_mw": 80}
    load = {"system": 100, "limit:ab": [50, 0, 120, 80]}
    keys = {"buses": TWO_BUSES, "lines": [line | {"kind": kind}], "timeline": DA_HOURLY}
    results = simulate(tmp_path, units, load, **keys)
    assert series(results, "flow", line="ab")[:4] == approx([50, 0, 100, 80])
    assert series(results, "lmp", bus="b")[:4] == approx([30, 30, 10, 30])
    assert series(results, "overload") == approx(0)
