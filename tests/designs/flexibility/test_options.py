"""Flexibility Options against the published example and against sums done by hand."""

import numpy as np
import pytest
import toy
from designs.flexibility.fleets import LEVELS_MW, OPTIONS, fleet, simulate
from pytest import approx

# The published market is one hour long, so each hour here is a market of its own.
ONE_HOUR = [toy.stage("da", "1h", "all"), toy.stage("rt", "1h")]
CYCLE = list(LEVELS_MW) * 4 + [155] * 4  # each level four times, then the median


@pytest.mark.parametrize(
    ("ramps", "cost", "energy", "up", "down"),
    [
        ((50, 10, 10, 10, 10), 1055, 29, 17, -12),
        ((6, 8, 10, 10, 10), 1107, 21, 17, -4),
        ((10, 10, 10, 8, 6), 1063, 25, 17, -8),
    ],
)
def test_published_fleets(tmp_path, ramps, cost, energy, up, down):
    results = simulate(tmp_path, fleet(ramps), OPTIONS, timeline=ONE_HOUR)
    run = results.runs("da").isel(run=0, step=0)
    schedule_mw = float(run.power.sel(unit="farm"))
    volume_mw = sum(abs(schedule_mw - level) for level in LEVELS_MW)
    assert float(run.objective) - 0.01 * volume_mw == approx(cost, abs=0.5)
    assert float(run.lmp[0]) == approx(energy, abs=0.05)
    assert run.option_price.sel(tier="30-50").values == approx([up, down], abs=0.05)


def test_premiums_and_payoffs_by_hand(tmp_path):
    """With free ramps the farm sells 155 MW, and buys 5 MW from g0, 10 from g1 and 9 from g2."""
    results = simulate(tmp_path, fleet(), OPTIONS | {"buyers": "wind"}, wind=CYCLE)
    sold = results.binding("da").option_sold.isel(time=0)
    assert sold.sel(side="up", tier="30-50").values[:3] == approx([5, 9, 0])
    assert sold.sel(side="up", tier="10-30").values[:3] == approx([0, 1, 9])
    # Real-time prices at 131 and 141 MW are 50 and 35. In the five hours of a cycle, g0 pays
    # (30 + 15) × 5 MW and g1 pays 15 × 10 MW. Each premium is the same in expectation.
    accounts = results.settlement()
    assert accounts.option_payoffs_revenue[["g0", "g1", "g2", "farm"]].tolist() == approx(
        [-4 * 225, -4 * 150, 0, 4 * 375]
    )
    assert accounts.option_premiums_revenue[["g0", "g1", "g2", "farm"]].tolist() == approx(
        [24 * 45, 24 * 30, 0, -24 * 75], abs=15
    )


def test_an_option_needs_both_triggers(tmp_path):
    """Load lifts the price past the strikes, but the buyer's own output is not short."""
    results = simulate(tmp_path, fleet(), OPTIONS | {"buyers": "wind"}, load=225)
    assert toy.series(results, "lmp").min() >= 50
    assert results.summary()["flexibility"]["settlement"]["real_time_sellers"] == approx(0)


def test_half_a_tier_exercised_pays_half(tmp_path):
    """At 148 MW half of the tier from 141 to 155 is exercised, at a price of 35."""
    results = simulate(tmp_path, fleet(), OPTIONS, wind=148)
    settled = results.summary()["flexibility"]["settlement"]
    assert settled["real_time_sellers"] == approx(-24 * 0.5 * 5 * (35 - 20))


@pytest.mark.parametrize("buyers", [["net_load"], ["load", "wind"]])
def test_operator_is_even_in_every_interval(tmp_path, buyers):
    random = np.random.default_rng(1)
    results = simulate(
        tmp_path,
        fleet((10, 10, 10, 8, 6)),
        OPTIONS | {"buyers": buyers, "volume_penalty": 2.8},
        wind=random.uniform(135, 175, 192).tolist(),
        load=random.uniform(190, 210, 192).tolist(),
        loads=(192, 197, 200, 204, 209),
        step_min=15,
        timeline="da-rtc-rtd",
    )
    summary = results.summary()
    settled = summary["flexibility"]["settlement"]
    assert settled["day_ahead_sellers"] > 100 and settled["real_time_sellers"] < -100
    assert settled["largest_interval_balance"] < 0.005
    assert settled["recovered_share"] == approx(1)
    assert summary["settlement"]["operator_flexibility_balance"] == approx(0, abs=0.005)
    assert summary["flexibility"]["cost"]["total"] == approx(summary["cost"]["total"])


def test_buyer_hedges_itself_when_that_is_cheaper(tmp_path):
    results = simulate(tmp_path, fleet(), OPTIONS | {"self_hedge_up": 40})
    first = results.binding("da").isel(time=0).sel(side="up")
    assert first.option_sold.sel(unit="g2").sum() == approx(0)  # its strike is 50
    assert float(first.self_hedged.sum()) == approx(9)


def test_offline_seller_prices_in_its_start(tmp_path):
    """Past g0's 5 MW the peaker sells, at $40 plus a $300 start over 30 MW, times the chance."""
    peaker = toy.unit("peaker", 30, 40, p_min_mw=10, start_time_min=10, start_cost=300)
    peaker |= {"no_load_cost": 500}
    timeline = [toy.DA, toy.stage("rt", "1h", "1h")]
    results = simulate(tmp_path, [fleet()[0], peaker], OPTIONS, timeline=timeline)
    first = results.binding("da").isel(time=5)
    assert first.phase.sel(unit="peaker") == 0
    assert float(first.option_sold.sel(unit="peaker").sum()) == approx(19)
    assert first.option_price.sel(side="up").values[:2] == approx([0.2 * 50, 0.4 * 50])


def test_a_unit_that_real_time_cannot_start_sells_nothing_while_off(tmp_path):
    peaker = toy.unit("peaker", 30, 40, p_min_mw=10, start_time_min=10, no_load_cost=90000)
    results = simulate(tmp_path, [fleet()[0], peaker], OPTIONS)
    assert results.binding("da").option_sold.sel(unit="peaker").sum() == 0


def test_schedule_leaves_the_forecast_when_down_is_dear(tmp_path):
    """Running down saves nothing here, so the farm sells up to its 70th percentile or more."""
    unit = toy.unit("g", 100, 20, must_run=True, strike_up=22, strike_down=0)
    results = simulate(tmp_path, [unit], OPTIONS)
    assert toy.series(results, "power", "da", unit="farm") == approx(172)
    assert toy.series(results, "above_forecast", "da", unit="farm") == approx(17)


def test_real_time_offers_follow_the_strikes(tmp_path):
    curve = {"segment_1_mw": 30, "segment_1_price": 10, "segment_2_mw": 70}
    curve |= {"segment_2_price": 20, "segment_3_mw": 100, "segment_3_price": 40}
    unit = toy.unit("g", 100, 10, must_run=True, **curve)
    wind = [145, 165] * 12
    results = simulate(tmp_path / "a", [unit], {"product": "none"}, wind=wind)
    assert toy.series(results, "lmp", "da") == approx(20)
    assert toy.series(results, "lmp").ravel() == approx([40, 10] * 12)
    flexibility = results.summary()["flexibility"]
    assert flexibility["cost"]["real_time"] == approx(0, abs=1e-6)  # 10 MW either way at $20
    assert flexibility["cost"]["strike_markup"] == approx(12 * 10 * (20 + 10))
    at_cost = {"product": "none", "real_time_offers": "costs"}
    assert toy.series(simulate(tmp_path / "b", [unit], at_cost, wind=wind), "lmp") == approx(20)
