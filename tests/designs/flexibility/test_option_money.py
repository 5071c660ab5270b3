"""Who bears an option's pay-off, and the ramp behind it."""

import pytest
import toy
from designs.flexibility.fleets import OPTIONS, fleet, simulate
from market.reserves.markets import product
from pytest import approx


def test_an_idle_seller_bears_its_pay_off(tmp_path):
    """The peaker sold 19 MW while off, and no stage foresaw the hour of low wind."""
    peaker = toy.unit("peaker", 30, 40, p_min_mw=10, start_time_min=50, start_cost=300)
    units = [fleet()[0], peaker | {"no_load_cost": 500}, toy.unit("oil", 50, 1000, must_run=True)]
    timeline = [toy.DA, toy.stage("ha", "1h", "1h"), toy.stage("rt", "1h")]
    keys = {"timeline": timeline, "hour_ahead": {"system": 200, "farm": 155}}
    wind = [155] * 12 + [131, 155]
    results = simulate(tmp_path, units, OPTIONS | {"buyers": "wind"}, wind=wind, **keys)
    peaker = results.settlement().loc["peaker"]
    assert peaker.option_payoffs_revenue == approx(-19 * (1000 - 40))
    assert peaker.profit < 0
    assert results.summary()["settlement"]["uplift"] == approx(0)


def test_a_down_option_pays_what_the_price_is_below_its_strike(tmp_path):
    """`costly` can fall 10 MW, which it sells. At 172 MW of wind, `cheap` sets the price."""
    units = [
        toy.unit("cheap", 35, 20, must_run=True),
        toy.unit("costly", 100, 50, must_run=True),
    ]
    results = simulate(tmp_path, units, OPTIONS | {"buyers": "wind"}, wind=172)
    sold_mw = results.binding("da").option_sold.sel(side="down", unit="costly").sum().item()
    assert sold_mw > 0
    assert toy.series(results, "lmp") == approx(20)
    payoffs = results.settlement().option_payoffs_revenue
    assert payoffs.tolist() == approx([0, -(50 - 20) * sold_mw, (50 - 20) * sold_mw])


@pytest.mark.parametrize(
    ("joint", "ramp", "sold_mw"),
    [(False, "separate", 12), (False, "shared", 10), (True, "separate", 10)],
)
def test_options_and_reserve_share_a_seller_s_ramp(tmp_path, joint, ramp, sold_mw):
    """It ramps 12 MW in the hour, of which 2 MW are held as spin."""
    units = [toy.unit("slow", 100, 20, must_run=True, ramp_mw_per_min=0.2)]
    keys = {"reserves": {"spin": product(2, ramp=ramp)}, "market": {"joint_ramp": joint}}
    # In a market of one hour, the first run has no earlier output to ramp from.
    timeline = [toy.stage("da", "1h", "all"), toy.stage("rt", "1h")]
    flexibility = OPTIONS | {"self_hedge_up": 30, "self_hedge_down": 0}
    results = simulate(tmp_path, units, flexibility, timeline=timeline, **keys)
    up_mw = results.binding("da").option_sold.isel(time=0).sel(side="up").sum()
    assert float(up_mw) == approx(sold_mw)
