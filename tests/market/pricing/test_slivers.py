"""A sliver's penalty stays out of prices, and a real shortage does not."""

import pytest
import toy
from market.reserves.markets import firm, lmp, price, product
from pytest import approx

from festivpy.errors import InputError

SLIVER = {"sliver_mw": 5}
UNITS = [firm("cheap", 100, 20), firm("costly", 100, 60)]
TWO_BUSES = {
    "buses": [{"name": "a"}, {"name": "b", "load_mw": 1}],
    "lines": [{"name": "ab", "from_bus": "a", "to_bus": "b", "reactance": 0.1, "limit_mw": 50}],
}


def test_reserve_shortage(tmp_path):
    spin = {"spin": product(20, shortage_price=1000)}
    results = toy.simulate(tmp_path, UNITS, [180, 182, 186], reserves=spin, market=SLIVER)
    assert toy.series(results, "shortage").ravel()[:3] == approx([0, 2, 6])
    assert toy.series(results, "dispatch_lmp").ravel()[1:3] == approx(1060)
    assert lmp(results)[:3] == approx([60, 60, 1060])
    assert price(results, "spin")[:3] == approx([0, 0, 1000])
    assert toy.series(results, "cost_reserve_shortage")[1] == approx(2000)


@pytest.mark.filterwarnings("ignore::festivpy.errors.InputWarning")
@pytest.mark.parametrize(
    ("size_mw", "market", "expected"),
    [
        (100, {}, [1060, 1060, 1060, 9000]),
        (3000, {}, [60, 1060, 1060, 9000]),
        (9000, {}, [60, 60, 1060, 9000]),
        (9000, {"sliver_mw": 0}, [1060, 1060, 1060, 9000]),
    ],
)
def test_by_default_a_sliver_is_small_beside_the_load(tmp_path, size_mw, market, expected):
    """Spin is 2, 4 and 6 MW short, and then 1 MW of load is shed."""
    spin, load = product(20, shortage_price=1000), [size_mw + mw for mw in (-18, -16, -14, 1)]
    units = [firm("unit", size_mw, 60)]
    results = toy.simulate(tmp_path, units, load, reserves={"spin": spin}, market=market)
    assert lmp(results)[:4] == approx(expected)


@pytest.mark.filterwarnings("ignore::festivpy.errors.InputWarning")
def test_shed_and_surplus(tmp_path):
    units = [firm("cheap", 100, 20, p_min_mw=50), firm("costly", 100, 60)]
    results = toy.simulate(tmp_path, units, [202, 206, 48, 44], market=SLIVER)
    assert lmp(results)[:4] == approx([60, 9000, 20, -1000])
    assert toy.series(results, "shed").ravel()[:2] == approx([2, 6])


def test_overload(tmp_path):
    units = [firm("cheap", 200, 20), firm("costly", 100, 60, bus="b")]
    results = toy.simulate(tmp_path, units, [40, 100, 152, 156], market=SLIVER, **TWO_BUSES)
    assert toy.series(results, "overload").ravel()[:4] == approx([0, 0, 2, 6])
    assert lmp(results, "b")[:4] == approx([20, 60, 60, 5020])
    assert toy.series(results, "line_price").ravel()[:4] == approx([0, 40, 40, 5000])


def test_by_default_an_overload_is_set_against_its_own_interval_s_load(tmp_path):
    units = [firm("cheap", 9000, 20), firm("costly", 9000, 60, bus="b")]
    series = {"system": [1052, 4052], "costly": [1000, 4000]}
    assert lmp(toy.simulate(tmp_path, units, series, **TWO_BUSES), "b")[:2] == approx([5020, 60])


def test_a_shortage_may_set_prices_in_some_stages_only(tmp_path):
    spin = {"spin": product(50, shortage_price=1000, scarcity_stages="rt")}
    results = toy.simulate(tmp_path, UNITS, 190, reserves=spin, timeline=toy.DA_HOURLY)
    assert toy.series(results, "lmp", "da") == approx(60)
    assert toy.series(results, "shortage", "da") == approx(40)
    assert lmp(results) == approx(1060)


def test_an_unknown_stage_is_refused(tmp_path):
    spin = {"spin": product(50, shortage_price=1000, scarcity_stages="rt")}
    with pytest.raises(InputError, match=r"scarcity_stages: timeline .* has no stage 'rt'"):
        toy.simulate(tmp_path, UNITS, 100, reserves=spin)


def test_a_sliver_shed_behind_a_line(tmp_path):
    units = [firm("cheap", 200, 20), firm("costly", 100, 60, bus="b")]
    keys = TWO_BUSES | {"market": SLIVER, "penalties": {"line_overload": 20_000}}
    results = toy.simulate(tmp_path, units, 152, **keys)
    assert toy.series(results, "shed", bus="b") == approx(2)
    assert lmp(results, "b") == approx(60)


def test_a_whole_requirement_may_be_a_sliver(tmp_path):
    spin = {"spin": product(2, shortage_price=1000, eligible={"name": "flat"})}
    units = [*UNITS, firm("flat", 10, p_min_mw=10)]
    assert price(toy.simulate(tmp_path, units, 50, reserves=spin, market=SLIVER), "spin") == approx(
        0
    )


def test_a_requirement_that_is_exactly_met_does_not_price_at_its_penalty(tmp_path):
    idle = {"p_min_mw": 20, "start_time_min": 10, "no_load_cost": 100}
    units = [firm("base", 500, 20), *(toy.unit(name, 100, 80, **idle) for name in "xy")]
    nsr = {"nsr": product(200, "30min", providers="offline", shortage_price=500, offer=3)}
    results = toy.simulate(tmp_path, units, 300, reserves=nsr, timeline=toy.DA_HOURLY)
    for stage in ("da", "rt"):
        assert toy.series(results, "shortage", stage) == approx(0)
        assert price(results, "nsr", stage=stage) == approx(3)
