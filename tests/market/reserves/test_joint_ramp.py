"""A unit has one ramp for all its online awards in one direction."""

import pytest
import toy
from market.reserves.markets import firm, price, product
from pytest import approx

SLOW = firm("slow", 300, 20, ramp_mw_per_min=1)


def awards_mw(results):
    return toy.series(results, "reserve")[0].sum(axis=1)


@pytest.mark.parametrize(("joint", "short_mw", "expected"), [(True, 8, 500), (False, 0, 0)])
def test_ten_minutes_of_ramp_are_counted_once(tmp_path, joint, short_mw, expected):
    needs = {"reg_up": 2, "spin": 7, "non_spin": 9}
    reserves = {name: {"requirement": mw} for name, mw in needs.items()}
    market = {"scarcity": "caiso"} | ({} if joint else {"joint_ramp": False})
    results = toy.simulate(tmp_path, [SLOW], 100, reserves=reserves, market=market)
    assert toy.series(results, "shortage", product="non_spin") == approx(short_mw)
    assert price(results, "non_spin") == approx(expected)


def test_each_response_time_and_direction_has_its_own_sum(tmp_path):
    reserves = {
        "reg": product(50, "5min", shortage_price=900, holds_footroom=True),
        "spin": product(50, "10min", shortage_price=800),
        "slow": product(50, "30min", shortage_price=700),
        "reg_down": product(50, "5min", shortage_price=600, direction="down"),
        "flex_down": product(50, "20min", shortage_price=500, direction="down"),
    }
    unit = firm("unit", 300, 20, ramp_up_mw_per_min=1, ramp_down_mw_per_min=2)
    results = toy.simulate(tmp_path, [unit], 150, reserves=reserves)
    assert awards_mw(results) == approx([5, 10 - 5, 30 - 10, 10, 40 - 10])


def test_products_that_share_capacity_share_the_ramp(tmp_path):
    reserves = {
        "spin": product(50, shortage_price=800),
        "slow": product(50, "30min", shortage_price=700, shares_capacity_with=["spin"]),
    }
    assert awards_mw(toy.simulate(tmp_path, [SLOW], 100, reserves=reserves)) == approx([10, 30])


def test_two_products_of_one_response_time(tmp_path):
    reserves = {"a": product(7, shortage_price=800), "b": product(7, shortage_price=700)}
    assert awards_mw(toy.simulate(tmp_path, [SLOW], 100, reserves=reserves)) == approx([7, 3])


def test_an_up_award_that_holds_footroom_leaves_the_downward_ramp(tmp_path):
    """The unit falls by its whole 60 MW in an hour, and keeps its 10 MW of up reserve."""
    reserves = {"reg": product(10, shortage_price=900, holds_footroom=True, ramp="shared")}
    results = toy.simulate(tmp_path, [SLOW], [200, 200, 140], reserves=reserves)
    assert toy.series(results, "power", unit="slow")[:3] == approx([200, 200, 140])
    assert toy.series(results, "shortage", product="reg") == approx(0)
