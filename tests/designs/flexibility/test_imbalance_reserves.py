"""Imbalance reserves against sums done by hand. Net load is 28, 35, 45, 59 or 69 MW."""

import numpy as np
import pytest
import toy
from designs.flexibility.fleets import LEVELS_MW, RESERVES, fleet, simulate, write
from pytest import approx

import festivpy


def awards(results, product):
    return toy.series(results, "reserve", "da", product=product)


def price(results, product):
    return toy.series(results, "reserve_price", "da", product=product, zone="system")


def test_steps_reach_the_percentiles_and_are_released(tmp_path):
    results = simulate(tmp_path, fleet(), RESERVES)
    steps = ["imbalance_up_70", "imbalance_up_90", "imbalance_down_30", "imbalance_down_10"]
    needed = results.binding("da").requirement.sel(zone="system", product=steps)
    assert needed.values[0] == approx([14, 10, 10, 7])
    assert awards(results, "imbalance_up").sum(axis=1) == approx(24)
    assert awards(results, "imbalance_down").sum(axis=1) == approx(17)
    assert not toy.series(results, "reserve").any()


@pytest.mark.parametrize(("p_max_mw", "step_price"), [(55, 900), (65, 500)])
def test_the_step_that_is_short_sets_the_one_price(tmp_path, p_max_mw, step_price):
    results = simulate(tmp_path, [toy.unit("g", p_max_mw, 20, must_run=True)], RESERVES)
    assert price(results, "imbalance_up") == approx(step_price, abs=0.01)
    assert toy.series(results, "lmp", "da") == approx(20 + step_price, abs=0.01)
    assert results.summary()["flexibility"]["up"]["price_duration"] == approx(
        [step_price] * 21, abs=0.01
    )


def test_ramp_holds_from_full_down_to_full_up(tmp_path):
    """24 MW up and 17 MW down each fit in 30 MW an hour, but not the swing between them."""
    unit = toy.unit("g", 100, 20, must_run=True, ramp_mw_per_min=0.5)
    results = simulate(tmp_path, [unit], RESERVES)
    up_mw, down_mw = (awards(results, f"imbalance_{side}")[:, 0] for side in ("up", "down"))
    output_mw = toy.series(results, "power", "da", unit="g")
    assert ((output_mw + up_mw)[1:] - (output_mw - down_mw)[:-1]).max() == approx(30)
    assert up_mw == approx(24) and down_mw[3:-3] == approx(6)


@pytest.mark.parametrize(("start_min", "award_mw"), [(50, 15), (70, 0)])
def test_idle_units_sell_what_they_reach_in_an_hour(tmp_path, start_min, award_mw):
    peaker = toy.unit("peaker", 30, 40, p_min_mw=10, start_time_min=start_min, ramp_mw_per_min=0.5)
    units = [fleet()[0], peaker | {"no_load_cost": 90000}]
    results = simulate(tmp_path, units, RESERVES, timeline=[toy.DA, toy.stage("rt", "1h", "2h")])
    assert awards(results, "imbalance_up")[:, 1] == approx(award_mw)


def test_imbalances_pay_the_day_ahead_price_and_leave_a_deficit(tmp_path):
    """20 MW cost $500 each. Wind is 24 MW short (20 are charged) and 14 short, four times each."""
    units = [toy.unit("g", 65, 20, must_run=True), toy.unit("spare", 50, 1000)]
    wind = list(LEVELS_MW) * 4 + [155] * 4
    results = simulate(tmp_path, units, RESERVES | {"sellers": {"name": "g"}}, wind=wind)
    summary = results.summary()
    settled = summary["flexibility"]["settlement"]
    assert settled["day_ahead_sellers"] == approx(24 * 20 * 500, rel=1e-5)
    assert settled["real_time_buyers"] == approx(-4 * (20 + 14) * 500, rel=1e-5)
    assert settled["recovered_share"] == approx(4 * 34 / 480, rel=1e-5)
    assert summary["settlement"]["operator_flexibility_balance"] == approx(-344 * 500, rel=1e-5)
    table = festivpy.compare({"ir": results})
    assert table.loc["Flexibility: recovered (%)", "ir"] == approx(100 * 4 * 34 / 480, rel=1e-5)


def test_costs_cash_flows_and_slopes(tmp_path):
    """Wind is 3 or 5 MW short on one day and as much over on the next, met by the $20 unit."""
    wind = [152, 150] * 12 + [158, 160] * 12
    results = simulate(tmp_path, [toy.unit("g", 100, 20)], RESERVES, wind=wind, days=2)
    section = results.summary()["flexibility"]
    assert section["cost"]["day_ahead"] == approx(48 * 45 * 20)
    assert section["cost"]["real_time"] == approx(0, abs=1e-6)
    for side in ("up", "down"):
        assert section["real_time_cost"][side] == approx({"slope": 20, "r_squared": 1})
    daily = {"mean": 0, "std": 96 * 20 * np.sqrt(2)}
    assert section["sellers_daily"]["real_time_energy"] == approx(daily, abs=1e-6)
    assert section["buyers_daily"]["real_time_energy"] == approx(daily, abs=1e-6)
    assert section["sellers_daily"]["margin"]["std"] == approx(0, abs=1e-3)
    assert section["up"]["share_by_strike"] == [[20, 1]]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"product": "imbalance_reserves"}, "up_prices: imbalance reserves need 2 prices"),
        (RESERVES | {"up_prices": [1, 2]}, "must not rise"),
        (RESERVES | {"percentiles": [10, 50, 80]}, "symmetric"),
        (RESERVES | {"buyers": "solar"}, "no renewable has solar"),
        (RESERVES | {"sellers": {"name": "farm"}}, "not thermal"),
        (RESERVES | {"percentiles": [1, 30, 50, 70, 99]}, "quantiles run from 0.1 to 0.9"),
    ],
)
def test_bad_tables_are_refused(tmp_path, table, message):
    with pytest.raises(festivpy.InputError, match=message):
        festivpy.simulate(write(tmp_path, fleet(), table))


def test_one_stage_is_refused(tmp_path):
    with pytest.raises(festivpy.InputError, match="needs a real-time stage"):
        festivpy.simulate(write(tmp_path, fleet(), RESERVES, timeline=[toy.DA]))


def test_explain_knows_that_an_imbalance_award_cannot_be_deployed(tmp_path):
    peaker = toy.unit("peaker", 30, 40, p_min_mw=10, start_time_min=20, no_load_cost=90000)
    timeline = [toy.DA, toy.stage("rtc", "1h", "2h", horizon="2h"), toy.stage("rt", "1h")]
    results = simulate(tmp_path, [fleet()[0], peaker], RESERVES, timeline=timeline)
    assert awards(results, "imbalance_up")[12, 1] > 1
    said = results.explain(toy.START.replace(hour=12), unit="peaker")
    assert said["limited_by"] == "not_deployable"
