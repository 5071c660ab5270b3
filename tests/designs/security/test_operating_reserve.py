"""Regulation and contingency reserve, deployed by zone."""

import numpy as np
import pytest
import toy
from designs.security.grids import bus, clear, first, line, product, unit
from pytest import approx

from festivpy.designs.security.blocks.operating_reserve import deployment_factors

pytestmark = pytest.mark.filterwarnings("ignore:offer_.* no reserve product")

# The line carries 100 MW of cheap output to the load at `b`, and has 20 MW to spare.
UNITS = [
    unit("cheap", "a", 100, 5),
    unit("far", "a", 90, 90, offer_reg=1, offer_spin=1, offer_supp=1),
    unit("big", "b", 120, 20),
    unit("near", "b", 110, 50, offer_reg=7, offer_spin=7, offer_supp=3),
]
GRID = UNITS, [bus("a", 0, "west"), bus("b", 230, "east")], [line("ab", 120)]
BOTH = ["far", "near"]


def earned(results, name):
    price = first(results, "reserve_price", product=name, zone="system")
    return price + first(results, "deliverability_price", product=name, unit=BOTH)


def test_deployment_factors_follow_the_order():
    factors = deployment_factors(np.array([[150], [400], [900]]), np.array([[300], [0], [400]]))
    assert factors[..., 0].tolist() == [[0.5, 0, 0], [1, 0, 0.25], [1, 0, 1]]


def test_regulation_up_fits_in_the_line(tmp_path):
    reserves = {"reg": product(50, BOTH)}
    results = clear(tmp_path, *GRID, reserves=reserves, security={"regulation": "reg"})
    assert first(results, "reserve", product="reg", unit=BOTH) == approx([20, 30])
    assert earned(results, "reg") == approx([1, 7])
    assert first(results, "lmp_congestion_regulation") == approx([-6, 0])
    assert results.settlement().loc[BOTH, "revenue:reg"].tolist() == approx([20 * 24, 210 * 24])


def test_regulation_down_fits_in_the_line(tmp_path):
    """Backing down at `b` draws more over the line when the load that falls is at `a`."""
    units = [unit("cheap", "a", 200, 5, offer_reg=4), unit("local", "b", 80, 1, offer_reg=1)]
    buses = [bus("a", 100, "west"), bus("b", 100, "east")]
    reserves = {"reg": product(40, ["cheap", "local"], direction="down")}
    security = {"regulation": "reg"}
    results = clear(tmp_path, units, buses, [line("ab", 30)], reserves=reserves, security=security)
    # The flow is 20 + local's award − half of the 40 MW.
    assert first(results, "reserve", product="reg") == approx([10, 30])


def test_contingency_reserve_deploys_spin_first(tmp_path):
    """The 120 MW event calls all 80 MW of spin and half of the 80 MW of supplemental."""
    reserves = {"spin": product(80, BOTH), "supp": product(80, BOTH)}
    units = [*UNITS, unit("near2", "b", 110, 60, offer_supp=3)]
    reserves["supp"]["eligible"]["name"] = [*BOTH, "near2"]
    security = {"contingency_reserve": ["spin", "supp"]}
    results = clear(tmp_path, units, *GRID[1:], reserves=reserves, security=security)
    # A MW of line saves $6 as spin, and only 2 × $2 as supplemental.
    assert first(results, "reserve", unit="far") == approx([20, 0])
    assert first(results, "contingency_reserve_shadow_price") == approx([6])
    assert earned(results, "spin") == approx([1, 7])
    assert first(results, "deliverability_price", product="supp", unit="near") == approx(0)


def test_factors_follow_a_requirement_that_changes_between_runs(tmp_path):
    """The far unit may hold 20 MW / factor, and the factor is 120 MW / requirement."""
    units = [*UNITS, *(unit(name, "b", 110, 60, offer_spin=7) for name in ("near2", "near3"))]
    results = clear(
        tmp_path,
        units,
        *GRID[1:],
        load={"system": 230, "spin": [120, 240, 120, 150]},
        timeline=toy.DA_HOURLY,
        days=2,
        reserves={"spin": product("series", [*BOTH, "near2", "near3"])},
        security={"contingency_reserve": "spin"},
    )
    for stage in ("da", "rt"):
        award_mw = toy.series(results, "reserve", stage, product="spin", unit="far")
        assert award_mw[:4] == approx([20, 40, 20, 25])
        assert award_mw[24:] == approx([25] * 24)  # from the rows that the first day handed on


def test_without_congestion_a_cascade_keeps_its_prices(tmp_path):
    reserves = {"reg": product(30, BOTH, counts_toward="spin"), "spin": product(70, ["near"])}
    grid = UNITS, GRID[1], [line("ab", 900)]
    plain = clear(tmp_path / "plain", *grid, reserves=reserves)
    security = {"regulation": "reg", "contingency_reserve": "spin"}
    secured = clear(tmp_path / "secured", *grid, reserves=reserves, security=security)
    for name in ("reserve_price", "lmp", "reserve"):
        assert first(secured, name) == approx(first(plain, name))
