"""Each ISO's published prices, from cleared markets."""

from statistics import NormalDist

import pytest
import toy
from market.reserves.markets import firm, lmp, price, shrinking
from pytest import approx

import festivpy
from festivpy.errors import InputError, InputWarning
from festivpy.scenario.loading import build_case

UP = {"reg_up": 500, "spin": 1000, "non_spin": 1500}
CITY = {
    "buses": [{"name": "a", "load_mw": 1}, *({"name": name} for name in "bcd")],
    "zones": {"east": ["a", "b", "c"], "seny": ["a", "b"], "nyc": ["a"]},
}


@pytest.mark.parametrize("cap", [1000, 2000])
def test_caiso(tmp_path, cap):
    needs = UP | {"reg_down": {"requirement": 90, "eligible": {"name": "flat"}}}
    units = [firm("unit", 9990, 50), firm("flat", 10, 50, p_min_mw=10)]
    spare_mw = [3100, 2950, 2900, 2700, 1400, 400]
    results = shrinking(tmp_path, spare_mw, needs, "caiso", units=units, market={"offer_cap": cap})
    scale = cap / 1000
    assert (lmp(results)[:5] - 50) / scale == approx([0, 500, 600, 700, 800])
    assert lmp(results)[5] == approx(cap)
    all_short = [price(results, name)[5] * 2 / scale for name in needs]
    assert all_short == approx([2000, 1600, 1400, 1400])


def test_by_default_no_energy_is_spilled_to_hold_down_reserve(tmp_path):
    units, market = [firm("unit", 200, 50, p_min_mw=100)], {"scarcity": "caiso", "offer_cap": 2000}
    keys = {"market": market, "reserves": {"reg_down": {"requirement": 90}}}
    results = toy.simulate(tmp_path, units, 100, **keys)
    assert results.summary()["energy_mwh"]["surplus"] == 0
    assert price(results, "reg_down") == approx(1400)


def test_nyiso_adds_up_the_zones_around_the_city(tmp_path):
    zones = dict.fromkeys(["system", "east", "seny", "nyc"], 1000)
    results = shrinking(tmp_path, [950], {"thirty_min": {"zones": zones}}, "nyiso", **CITY)
    assert [price(results, "thirty_min", zone)[0] for zone in zones] == approx([40, 80, 580, 605])


def test_nyiso_has_nine_steps(tmp_path):
    short_mw = [199, 201, 326, 381, 436, 491, 546, 601, 654, 656]
    results = shrinking(tmp_path, [1000 - mw for mw in short_mw], {"thirty_min": 1000}, "nyiso")
    expected = [40, 100, 175, 225, 300, 375, 500, 625, 625, 750]
    assert price(results, "thirty_min")[:10] == approx(expected)


def test_iso_ne(tmp_path):
    needs = {"spin": 1000, "non_spin": 1000, "thirty_min": 1000}
    results = shrinking(tmp_path, [3500, 2500, 1500, 500], needs, "iso-ne", cost=1000)
    assert lmp(results)[:4] == approx([1000, 2000, 3500, 3550])


def test_spp_ceiling(tmp_path):
    results = shrinking(tmp_path, [2900, 2000, 1000, 490, 100], UP, "spp")
    assert price(results, "reg_up")[:5] == approx([275, 1100, 1300, 1469, 1900])


def test_spp_prices_ramp_in_sixths_of_a_quick_start(tmp_path):
    """($600 to start, over 2 h, + $100/h) / 10 MW + $80 is $120/MWh."""
    quick = {"p_min_mw": 10, "start_cost": 600, "no_load_cost": 100, "min_up_h": 2}
    rested = {"min_down_h": 48, "initial_mw": 0, "initial_hours": -1}
    units = [firm("unit", 10_000, 50), toy.unit("quick", 20, 80, **quick, **rested)]
    spare_mw = [960, 910, 860, 760, 610, 590]
    results = shrinking(tmp_path, spare_mw, {"ramp_up": 1000}, "spp", units=units)
    assert price(results, "ramp_up")[:6] == approx([20, 40, 60, 80, 100, 120])


def test_pjm_caps_the_sum_over_zones(tmp_path):
    zones = {"zones": {"system": 1000, "nyc": 900}}
    results = shrinking(
        tmp_path, [1900, 1700, 100], {"spin": zones, "non_spin": zones}, "pjm", **CITY
    )
    assert price(results, "non_spin", "nyc")[:3] == approx([300, 850, 850])
    assert price(results, "spin", "nyc")[:3] == approx([300, 850, 1700])
    assert lmp(results)[2] == approx(50 + 1700)
    assert toy.series(results, "shortage", product="spin", zone="nyc")[2] == approx(800)


def test_miso(tmp_path):
    """One of the two contingencies is larger than 600 MW of reserve, and both than 450 MW."""
    units = [firm("large", 9500, 50), firm("small", 500, 50)]
    needs = {"non_spin": 4000, "ramp_up": 1000}
    results = shrinking(tmp_path, [4500, 3800, 3000, 600, 450, 100], needs, "miso", units=units)
    assert lmp(results)[:6] - 50 == approx([5, 1100, 2100, 2100, 3400, 3400])


def test_miso_caps_the_energy_price(tmp_path):
    results = shrinking(tmp_path, [100], UP, "miso")
    assert price(results, "reg_up")[0] == approx(3400 + 98 + 100)
    assert lmp(results)[0] == approx(3500)


def ercot_adder(online_mw, offline_mw, price=50, mu=300, sigma=1200):
    def lolp(reserve_mw, mean, deviation):
        return 1 - NormalDist(mean, deviation).cdf(reserve_mw - 3000) if reserve_mw > 3000 else 1

    hour = lolp(online_mw + offline_mw, mu + sigma / 2, sigma)
    return (5000 - price) * (hour + lolp(online_mw, (mu + sigma / 2) / 2, 0.707 * sigma)) / 2


def test_ercot_adds_to_the_real_time_price(tmp_path):
    idle = {"p_min_mw": 100, "start_cost": 1000}
    units = [
        firm("unit", 10_000, 50),
        toy.unit("quick", 400, 90, start_time_min=20, **idle),
        toy.unit("slow", 900, 90, start_time_min=120, **idle),
    ]
    spare_mw = [8000, 5000, 3500, 3000, 2800, 1000]
    keys = {"market": {"ordc": {"mu": 300, "sigma": 1200}}, "timeline": toy.DA_HOURLY}
    results = shrinking(tmp_path, spare_mw, {"spin": 500}, "ercot", units=units, **keys)
    adder = toy.series(results, "ordc_adder")
    assert adder[:6] == approx([ercot_adder(mw, 400) for mw in spare_mw])
    assert (adder[5], lmp(results)[5]) == approx((4950, 50))
    held_mw = [toy.series(results, "reserve", stage).sum(axis=(1, 2))[0] for stage in ("da", "rt")]
    assert held_mw == approx([500, 500])


def test_ercot_settles_deviations_with_the_adder(tmp_path):
    keys = {"market": {"ordc": {"mu": 300, "sigma": 1200}}, "timeline": toy.DA_HOURLY}
    results = shrinking(tmp_path, [4000], {}, "ercot", day_ahead=5900, **keys)
    account = results.settlement().loc["unit"] / 24
    assert account.revenue == approx(6000 * 50 + 100 * ercot_adder(4000, 0))
    assert account.energy_profit == approx(100 * ercot_adder(4000, 0))


def built(tmp_path, **keys):
    return build_case(festivpy.load_scenario(toy.write(tmp_path, [firm("gas", 100)], 50, **keys)))


def test_the_cascade_passes_over_a_product_with_no_requirement(tmp_path):
    reserves = {"reg_up": {"requirement": 1}, "spin": {}, "thirty_min": {"requirement": 2}}
    case = built(tmp_path, market={"scarcity": "nyiso"}, reserves=reserves)
    assert case.reserves.chain("reg_up") == ["reg_up", "thirty_min"]


def test_a_scenario_overrides_the_preset(tmp_path):
    reserves = {"non_spin": {"requirement": 1, "shortage_price": 7}}
    (need,) = built(tmp_path, market={"scarcity": "miso"}, reserves=reserves).reserves.requirements
    assert [step.price for step in need.curve] == [7]


@pytest.mark.filterwarnings("error::festivpy.errors.InputWarning")
def test_the_stressed_week_takes_its_prices_from_the_presets():
    scenario = festivpy.load_scenario("rts-scarcity", days=1)
    assert scenario.variants == ("ercot", "miso", "spp", "caiso", "nyiso", "pjm", "iso-ne")
    needs = build_case(scenario.variant("caiso")).reserves.requirements
    highest = {need.product: need.curve[-1].price for need in needs}
    ramps = {"ramp_up": 247, "ramp_down": 247}
    assert highest == {"reg_up": 200, "reg_down": 700, "spin": 100, "non_spin": 700} | ramps


def test_what_has_no_effect_is_named(tmp_path):
    with pytest.warns(InputWarning, match="reserves.ramp_up: PJM has no shortage price"):
        built(tmp_path, market={"scarcity": "pjm"}, reserves={"ramp_up": {"requirement": 1}})
    with pytest.warns(InputWarning, match="market.ordc: has no effect"):
        built(tmp_path, market={"scarcity": "pjm", "ordc": {"mu": 0, "sigma": 1}})


@pytest.mark.parametrize(
    ("name", "message"), [("ercot", r"needs \[market.ordc\]"), ("isone", "iso-ne")]
)
def test_a_preset_that_cannot_be_used_is_refused(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        built(tmp_path, market={"scarcity": name})


def test_ercot_counts_a_stopped_unit_once_it_has_rested(tmp_path):
    quick = toy.unit("quick", 400, 90, p_min_mw=100, min_down_h=2)
    keys = {"market": {"ordc": {"mu": 0, "sigma": 1}}, "units": [firm("unit", 10_000, 50), quick]}
    results = shrinking(tmp_path, [-200, -200, 500], {}, "ercot", **keys)
    assert toy.series(results, "ordc_offline")[:6] == approx([0, 0, 0, 0, 400, 400])


@pytest.mark.parametrize(("bid", "taken_mw"), [(80, 100), (10, 0)])
def test_ercot_counts_demand_as_reserve_for_what_it_takes(tmp_path, bid, taken_mw):
    """What the mill takes, the unit no longer has spare: the sum is 4,000 MW either way."""
    units = [firm("unit", 10_000, 50), toy.unit("mill", 100, kind="demand", bid_price=bid)]
    market = {"scarcity": "ercot", "ordc": {"mu": 300, "sigma": 1200}}
    results = toy.simulate(tmp_path, units, 6000, market=market, timeline=toy.DA_HOURLY)
    assert toy.series(results, "power", unit="mill") == approx(-taken_mw)
    assert toy.series(results, "ordc_online") == approx(4000)
