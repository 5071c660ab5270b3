"""No bus is above the cap, and no other bus pays for it."""

import pytest
import toy
from market.reserves.markets import firm, lmp
from pytest import approx

pytestmark = pytest.mark.filterwarnings("ignore::festivpy.errors.InputWarning")
LINE = {"name": "ab", "from_bus": "a", "to_bus": "b", "reactance": 0.1, "limit_mw": 100}


@pytest.mark.parametrize("share_at_a", [0, 9])
def test_each_bus_has_its_own_cap(tmp_path, share_at_a):
    """With most of the load at `a`, the energy part is under the cap while `b` is over it."""
    buses = [{"name": "a", "load_mw": share_at_a}, {"name": "b", "load_mw": 1}]
    keys = {"market": {"scarcity": "miso"}, "buses": buses, "lines": [LINE]}
    results = toy.simulate(tmp_path, [firm("gen", 3000, 20)], 120 * (1 + share_at_a), **keys)
    assert toy.series(results, "lmp")[0] == approx([20, 3500])
    energy = min(20 + 5000 / (1 + share_at_a), 3500)
    assert toy.series(results, "lmp_energy")[0] == approx(energy)
    settlement = results.summary()["settlement"]
    assert (settlement["uplift"], settlement["congestion_rent"]) == approx((0, 24 * 120 * 3480))


def test_the_cap_holds_under_security_limits_and_a_pricing_run(tmp_path):
    lines = [LINE, LINE | {"name": "ab2"}]
    keys = {"buses": [{"name": "a"}, {"name": "b", "load_mw": 1}], "lines": lines}
    market, security = {"price_cap": 70, "pricing": "convex_hull"}, {"contingencies": "all"}
    units = [firm("cheap", 300, 20), firm("costly", 300, 90, bus="b")]
    results = toy.simulate(tmp_path, units, 150, market=market, security=security, **keys)
    for name in ("lmp", "dispatch_lmp"):
        assert toy.series(results, name)[0] == approx([20, 70])


@pytest.mark.parametrize(
    ("iso", "cap"), [("caiso", 1000), ("pjm", 3700), ("ercot", 5000), ("spp", 9000)]
)
def test_shed_load_prices_at_the_cap(tmp_path, iso, cap):
    market = {"scarcity": iso, "ordc": {"mu": 0, "sigma": 1}}
    assert lmp(toy.simulate(tmp_path, [firm("g", 100, 50)], 101, market=market)) == approx(cap)
