"""What one more MW of a limit is worth, and prices that have more than one right value."""

import pytest
import toy
from market.reserves.markets import firm, lmp
from pytest import approx

import festivpy


def test_three_bus():
    """A third of a MW more on `ac` swaps a MW of $30 gas for $10 coal."""
    results = festivpy.simulate(festivpy.load_scenario("three-bus", timeline="day-ahead"))
    prices = results.binding("da").line_price.mean("time").to_series().to_dict()
    assert prices == approx({"ab": 0, "bc": 0, "ac": 3 * 20})


@pytest.mark.filterwarnings("ignore::festivpy.errors.InputWarning")
@pytest.mark.parametrize("line", [{"reactance": 0.1}, {"kind": "dc"}])
def test_a_limit_against_the_line_s_direction_in_half_hours(tmp_path, line):
    lines = [{"name": "ba", "from_bus": "b", "to_bus": "a", "limit_mw": 50} | line]
    keys = {"buses": [{"name": "a"}, {"name": "b", "load_mw": 1}], "lines": lines}
    timeline = [toy.stage("da", "24h", "all", resolution="30min")]
    units = [firm("cheap", 100, 20), firm("costly", 100, 60, bus="b")]
    results = toy.simulate(tmp_path, units, [40, 80], timeline=timeline, step_min=30, **keys)
    assert toy.series(results, "line_price").ravel()[:2] == approx([0, 40])


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
def test_a_store_that_is_just_enough_leaves_a_range_of_prices(tmp_path, solver):
    """It takes all 10 MW that `cheap` has spare, and gives back just what hour 1 lacks."""
    if solver == "gurobi":
        pytest.importorskip("gurobipy")
    store = toy.unit("store", 20, kind="storage", energy_mwh=40, efficiency=1, initial_mwh=0)
    units, keys = [firm("cheap", 100, 17), firm("costly", 100, 56), store], {"gap": 0}
    results = toy.simulate(tmp_path, units, [90, 110, 50], solver=keys | {"name": solver})
    assert results.summary()["cost"]["total"] == approx(17 * (90 + 110 + 22 * 50))
    first, second = lmp(results)[:2]
    assert first == approx(second, abs=1e-3)
    assert 17 - 1e-3 <= second <= 56 + 1e-3
