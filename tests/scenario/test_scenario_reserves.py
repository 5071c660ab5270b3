from math import inf

import pytest
from forecasts.workshop import SPIN, Workshop, seen, table

from festivpy.errors import InputError
from festivpy.system.reserves import ShortageStep


@pytest.fixture
def shop(tmp_path):
    return Workshop(tmp_path)


def test_zones_have_their_own_requirements_and_prices(shop):
    zones = {
        "system": {},
        "east": {"requirement": "largest_unit", "hard": True},
        "city": {"requirement": {"share_of_load": 0.1}, "shortage_price": 5},
    }
    case = shop.case(
        zones={"city": ["c"], "idle": ["a", "b"]}, reserves={"spin": SPIN | {"zones": zones}}
    )
    assert [(z.name, set(z.buses)) for z in case.reserves.zones] == [
        ("system", {0, 1, 2}),
        ("east", {1, 2}),
        ("city", {2}),
    ]
    curves = [need.curve for need in case.reserves.requirements]
    assert curves == [(ShortageStep(100),), (), (ShortageStep(5),)]
    assert seen(case, "rted").requirement_mw[:, 0] == pytest.approx([10, 400, 30])


def test_zonal_series_have_a_column_each(shop):
    shop.write(actual=table(**{"spin.west": 1, "spin.east": 2}))
    spin = SPIN | {"zones": ["east", "west"], "requirement": "series"}
    assert seen(shop.case(reserves={"spin": spin}), "rted").requirement_mw[:, 0].tolist() == [2, 1]


def test_products_offers_links_and_stages(shop):
    reg = SPIN | {"counts_toward": "spin", "eligible": {"fuel": "gas"}, "stages": ["druc"]}
    spin = SPIN | {"offer": 1, "shares_capacity_with": ["reg"]}
    local = SPIN | {"zone": "west", "forecasts": ["actual"]}
    case = shop.case(reserves={"reg": reg, "spin": spin, "local": local, "off": {"enabled": False}})
    reg, spin, local = case.reserves.products
    assert (reg.eligible, spin.eligible, local.eligible) == ((1, 2), (0, 1, 2), (0,))
    assert spin.offers == {0: 2, 1: 1, 2: 1}
    assert (reg.shares_capacity_with, spin.shares_capacity_with) == ({"spin"}, {"reg"})
    assert (reg.stages, spin.stages, local.stages) == ({"druc"}, None, {"rted"})
    assert seen(case, "rted").requirement_mw[:, 0].tolist() == [0, 10, 10]


def test_a_demand_curve_replaces_the_price(shop):
    steps = [{"mw": 5, "price": 40}, {"share": 0.5, "price": 100}, {"price": 750}]
    case = shop.case(**{"reserves.spin": SPIN, "reserves.spin.demand_curve": steps})
    assert case.reserves.requirements[0].curve == (
        ShortageStep(40, 5, 0),
        ShortageStep(100, 0, 0.5),
        ShortageStep(750, inf, 0),
    )


@pytest.mark.parametrize(
    ("spin", "other", "message"),
    [
        ({"counts_toward": "other"}, {"counts_toward": "spin"}, "is a cycle"),
        ({"counts_toward": "other"}, {"direction": "down"}, "spin is up and other is down"),
        ({"shares_capacity_with": "othr"}, {}, "did you mean 'other'"),
        ({"zone": "east"}, {"zone": "ab"}, "overlap"),
        ({"hard": True}, {}, "needs one of"),
        ({"direction": None}, {}, r"spin\.direction: is missing"),
        ({"requirement": -1}, {}, "greater than or equal to 0"),
        ({"requirement": "series"}, {}, "has no column 'spin'"),
        ({"eligible": {"fuel": "gass"}}, {}, "did you mean 'gas'"),
        ({"direction": "down", "providers": "offline"}, {}, "offline unit cannot"),
        ({"stages": ["rtd"]}, {}, "did you mean 'rted'"),
    ],
)
def test_bad_designs_are_refused(shop, spin, other, message):
    with pytest.raises(InputError, match=message):
        shop.case(zones={"ab": ["a", "b"]}, reserves={"spin": SPIN | spin, "other": SPIN | other})
