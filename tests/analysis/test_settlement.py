from dataclasses import replace

import pytest
from cube.handmade import DA, RT, START_S, steady_day, steady_run, three_bus, write_cube
from pytest import approx

from festivpy.errors import InputError
from festivpy.results import open_results
from festivpy.system.clock import DAY
from festivpy.system.timeline import Timeline
from festivpy.system.units import Outage


@pytest.fixture
def settle(tmp_path):
    def settle(case=None, **by_stage):
        case = case or three_bus()
        record = steady_day(case, make_run=lambda s, _: steady_run(s, **by_stage.get(s.name, {})))
        results = open_results(write_cube(tmp_path / "out.h5", case, [record]))
        load, *others, _lost_opportunity = results.summary()["settlement"].values()
        assert load == approx(sum(others))
        return results

    return settle


@pytest.mark.parametrize("stages", [(DA, RT), (DA,)])
def test_three_bus(settle, stages):
    assert settle(three_bus(timeline=Timeline("", stages))).summary()["settlement"] == {
        "load_payments": 180_000,
        "generator_revenue": 64_800,
        "uplift": 0,
        "congestion_rent": 115_200,
        "operator_flexibility_balance": 0,
        "lost_opportunity": 0,
    }


def test_only_deviations_meet_real_time_prices(settle):
    results = settle(rt={"load_mw": 160, "lmp": [10, 40, 70]})  # coal 80 MW, gas 80 MW
    revenue = results.settlement().energy_revenue / 24
    assert revenue.to_dict() == {"coal": 900 - 10 * 10, "gas": 1800 + 20 * 40, "peaker": 0}
    assert results.summary()["settlement"]["load_payments"] == 24 * (150 * 50 + 10 * 70)


def test_the_adder_is_paid_on_deviations(settle):
    results = settle(rt={"load_mw": 160, "ordc_adder": 5})
    assert results.settlement().ordc_adder_revenue.tolist() == [-10 * 5 * 24, 20 * 5 * 24, 0]
    assert results.summary()["settlement"]["uplift"] == 10 * 5 * 24  # coal bought back at a loss


def test_reserve_earns_the_price_of_its_smallest_zone(settle):
    results = settle(
        da={"reserve": [[1, 2, 0], [0, 0, 25]], "reserve_price": [[4, 6], [1, 2]]},
        rt={"reserve": [[0, 3, 0], [0, 0, 25]], "reserve_price": [[5, 9], [100, 100]]},
    )
    assert (results.settlement()["revenue:reg_up"] / 24).tolist() == [4 - 5, 2 * 6 + 9, 0]
    assert results.settlement("product").revenue.to_dict() == {"reg_up": 480, "nsr": 1200}
    assert results.settlement("zone").reserves_revenue.to_dict() == {"east": 1704, "system": -24}
    with pytest.raises(InputError, match="not 'owner'"):
        results.settlement("owner")


def test_uplift_makes_a_unit_whole(settle):
    table = settle(rt={"fixed_cost": [0, 10, 0]}).settlement("fuel")
    assert table.uplift.to_dict() == {"coal": 0, "gas": 960}
    assert (table.profit == 0).all()


def test_a_unit_that_trips_bears_its_own_loss(settle):
    case = three_bus(outages=(Outage(1, START_S, START_S + DAY),))
    rt = {"power": [90, 0, 0], "phase": [2, 4, 0], "shed": [0, 0, 60], "lmp": [9000] * 3}
    gas = settle(case, rt=rt).settlement().loc["gas"]
    assert (gas.uplift, gas.profit) == (0, 60 * (30 - 9000) * 24)


def test_surplus_at_a_negative_price_is_credited_to_load(settle):
    rt = {"power": [100, 60, 0], "surplus": [10, 0, 0], "lmp": [-20] * 3}
    assert settle(rt=rt).summary()["settlement_lines"]["load"]["surplus"] == -10 * 20 * 24


@pytest.mark.parametrize(("shared", "held_mw"), [(frozenset(), 8), (frozenset({"reg_up"}), 5)])
def test_lost_opportunity_counts_shared_capacity_once(settle, shared, held_mw):
    design = three_bus().reserves
    spin = replace(design.products[1], shares_capacity_with=shared)
    case = three_bus(reserves=replace(design, products=(design.products[0], spin)))
    results = settle(case, rt={"reserve": [[0, 3, 0], [0, 5, 25]], "lmp": [10, 42, 74]})
    assert results.settlement().lost_opportunity.tolist() == approx([0, 12 * held_mw * 24, 0])


def test_without_flows_the_rent_is_the_value_of_net_withdrawals(settle):
    results = settle(three_bus(drop=frozenset({"flow"})))
    assert results.summary()["settlement"]["congestion_rent"] == approx(115_200)
