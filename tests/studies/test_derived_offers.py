"""Reserve offers that follow from an energy-only run."""

import toy
from market.reserves.markets import firm, product
from pytest import approx

SPIN = {"spin": product(5, offer={"lost_opportunity": 1})}


def test_margins_are_over_each_hour_s_own_costs(tmp_path):
    """At a price of 50, gas costs 20 and then 60, and `coal` offers 10 + 15."""
    (tmp_path / "gas.csv").write_text("time,price\n2024-01-01 00:00,2\n2024-01-01 12:00,6\n")
    units = [firm("gas", 20, fuel="gas", heat_rate=10), firm("coal", 20, 10), firm("oil", 200, 50)]
    series, fuels = {"system": 100, "offer:coal": 15}, {"gas": {"price": "gas.csv"}}
    results = toy.simulate(tmp_path, units, series, reserves=SPIN, fuels=fuels)
    assert results.system.offer.values[0] == approx([(30 + 0) / 2, 25, 0])


def test_the_pricing_rule_changes_no_offer(tmp_path):
    units = [firm("coal", 20, 10), toy.unit("oil", 200, 50, p_min_mw=10, no_load_cost=2000)]
    results = toy.simulate(tmp_path, units, 100, reserves=SPIN, market={"pricing": "fast_start"})
    assert results.system.offer.values[0] == approx([40, 0])
