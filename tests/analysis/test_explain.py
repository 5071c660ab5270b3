"""Explanations against cases worked by hand."""

import json
import shutil

import h5py
import numpy as np
import pytest
import toy
from pytest import approx
from report.cubes import command

import festivpy
from festivpy import InputError

RT = toy.stage("rt", "1h", horizon="2h")
SPIN = {"direction": "up", "response": "60min", "requirement": 30, "shortage_price": 500}


def at(hour):
    return toy.START.replace(hour=hour)


def running(name, p_max_mw, cost, **columns):
    return toy.unit(name, p_max_mw, cost, must_run=True, **columns)


def without(results, path, *names):
    """A copy of the cube that lacks these variables, as an older one does."""
    shutil.copy(results.path, path)
    with h5py.File(path, "r+") as file:
        for stage in results.stages:
            for name in names:
                file[stage].pop(name, None)
    return festivpy.open_results(path)


@pytest.fixture(scope="module")
def triangle(tmp_path_factory):
    """Equal reactances and 150 MW of load at c. Line ac carries 2/3 of a's output and 1/3 of b's,
    so its 80 MW allow 90 MW of coal. One more MW at c takes 2 of gas less 1 of coal: $50."""
    lines = [
        {"name": a + b, "from_bus": a, "to_bus": b, "reactance": 1, "limit_mw": limit_mw}
        for a, b, limit_mw in (("a", "b", 500), ("b", "c", 500), ("a", "c", 80))
    ]
    buses = [
        {"name": name, "area": area, "load_mw": load_mw}
        for name, area, load_mw in (("a", "west", 0), ("b", "west", 0), ("c", "east", 1))
    ]
    units = [running("coal", 200, 10), running("gas", 200, 30, bus="b")]
    folder = tmp_path_factory.mktemp("triangle")
    with toy.simulate(folder, units, [60] * 12 + [150], buses=buses, lines=lines) as results:
        yield results


def test_a_congested_price_is_a_mix_of_offers(triangle):
    said = triangle.explain("2024-01-01 12:40", bus="c")
    assert (said["time"], said["lmp"]) == ("2024-01-01 12:00", approx(50))
    assert said["marginal_units"] == ["coal", "gas"]
    assert said["binding_lines"] == {"ac": approx(60)}
    assert (said["unique"], said["shortages"]) == (True, {})
    assert "2 MW more from gas and 1 MW less from coal" in str(said)
    morning = triangle.explain(at(3))
    assert (morning["marginal_units"], morning["binding_lines"]) == (["coal"], {})


def test_an_older_cube_says_what_it_lacks(triangle, tmp_path):
    with without(triangle, tmp_path / "old.h5", "line_price") as old:
        said = old.explain(at(12))
    assert said["binding_lines"] == {"ac": approx(60)}
    assert "no `line_price`" in said["lacks"][0]
    with without(triangle, tmp_path / "bare.h5", "line_price", "flow") as bare:
        said = bare.explain(at(12), bus="c")
    assert (said["lmp"], said["unique"]) == (approx(50), None)
    assert "no `flow`" in str(said)


def test_prices_by_area(triangle):
    """The west has no load, so its buses count alike."""
    prices = triangle.prices(by="area")
    assert prices.shape == (24, 2)
    assert prices.loc[at(12)].to_dict() == approx({"west": 20, "east": 50})
    assert triangle.prices(by="zone").loc[at(12)].to_dict() == approx({"system": 50})
    with pytest.raises(InputError, match="by 'area'"):
        triangle.prices(by="state")


def test_the_command_gives_the_same(triangle, capsys):
    asked = "explain", triangle.path, "--time", "2024-01-01 12:00", "--unit", "gas"
    assert command(*asked, "--json") == 0
    said = triangle.explain(at(12), unit="gas")
    assert json.loads(capsys.readouterr().out) == said
    assert (said["bus"], said["lmp"], said["limited_by"]) == ("b", approx(30), None)
    assert command(*asked) == 0
    assert "gas produces 60 MW." in capsys.readouterr().out


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"time": "2024-01-02 00:00"}, "runs from 2024-01-01 00:00 to 2024-01-02 00:00"),
        ({"time": "noon"}, "time must be"),
        ({"time": "2024-01-01 12:00+02:00"}, "standard time"),
        ({"unit": "gaz"}, "the nearest is 'gas'"),
        ({"bus": "d"}, "no bus 'd'"),
        ({"stage": "rt"}, "it has da"),
    ],
)
def test_bad_questions_are_refused(triangle, keys, cause):
    with pytest.raises(InputError, match=cause):
        triangle.explain(**{"time": at(12)} | keys)


def test_a_price_between_two_offers_is_not_unique(tmp_path):
    results = toy.simulate(tmp_path, [running("coal", 100, 10), running("gas", 100, 30)], 100)
    said = results.explain(at(5), unit="coal")
    assert (said["unique"], said["lmp_range"]) == (False, approx([10, 30]))
    assert said["limited_by"] == "maximum"


def test_a_ramp_ties_two_prices(tmp_path):
    """Load steps from 50 to 100 MW and coal ramps 30 MW/h. One more MW at 11:00 lets coal replace
    a MW of gas at noon, so it costs 10 - (30 - 10)."""
    units = [running("coal", 200, 10, ramp_mw_per_min=0.5), running("gas", 100, 30)]
    results = toy.simulate(tmp_path, units, [50] * 12 + [100])
    before, noon = results.explain(at(11)), results.explain(at(12), unit="coal")
    assert (before["lmp"], before["marginal_units"]) == (approx(-10), ["coal"])
    assert before["unique"] and "an offer of $10/MWh, less $20/MWh earned" in str(before)
    assert (noon["marginal_units"], noon["limited_by"]) == (["gas"], "ramp_up")
    assert noon["ramp_limited_units"] == ["coal"]


def test_a_reserve_shortage_reaches_the_price(tmp_path):
    """Each further MW of output leaves spin one more MW short, at $500."""
    results = toy.simulate(tmp_path, [running("coal", 100, 10)], 80, reserves={"spin": SPIN})
    said = results.explain(at(5), unit="coal")
    assert (said["lmp"], said["marginal_units"]) == (approx(510), ["coal"])
    assert (said["shortages"], said["limited_by"]) == ({"spin": approx(10)}, "reserve")
    assert "plus $500/MWh of reserve profit given up" in str(said)


def test_storage_carries_a_price_to_another_hour(tmp_path):
    """Coal is full but for 10 MW at 03:00. Stored at 80%, those replace gas at $30: $24."""
    store = toy.unit("store", 20, kind="storage", energy_mwh=100, efficiency=0.8, initial_mwh=0)
    units = [running("coal", 100, 10), running("gas", 100, 30), store]
    said = toy.simulate(tmp_path, units, [150] * 3 + [90, 150]).explain(at(3))
    assert (said["lmp"], said["marginal_units"], said["unique"]) == (
        approx(24, abs=0.001),
        ["store"],
        True,
    )


@pytest.mark.parametrize(
    ("rule", "lmp", "name"), [("fast_start", 52, "a"), ("convex_hull", 12, "b")]
)
def test_a_pricing_rule_is_told_apart_from_the_dispatch(tmp_path, rule, lmp, name):
    """Hua and Baldick's first example: $100 an hour to be on, spread over 50 MW."""
    units = [
        toy.unit("a", 50, 50, p_min_mw=10, no_load_cost=100),
        toy.unit("b", 50, 10, p_min_mw=50, no_load_cost=100, min_up_h=2),
    ]
    said = toy.simulate(tmp_path, units, 35, market={"pricing": rule}).explain(at(5))
    assert (said["lmp"], said["dispatch_lmp"]) == approx((lmp, 50))
    assert said["marginal_units"] == ["a"]
    assert f"matches what {name} would cost at full output" in str(said)


@pytest.mark.parametrize(
    ("size_mw", "market", "keys", "why"),
    [
        (9000, {}, {}, "as the shortage is so small"),
        (100, {"sliver_mw": 5}, {}, "under this stage's pricing rules"),
        (100, {"price_cap": 300}, {"scarcity_stages": []}, "under this stage's pricing rules"),
    ],
)
def test_a_penalty_that_sets_no_price(tmp_path, size_mw, market, keys, why):
    """Spin is 2 MW short. Without its penalty, one more MW costs the unit's $60."""
    keys = {"market": market, "reserves": {"spin": SPIN | keys}}
    said = toy.simulate(tmp_path, [running("gas", size_mw, 60)], size_mw - 28, **keys)
    said = said.explain(at(5))
    assert (said["lmp"], said["marginal_units"]) == (approx(60), ["gas"])
    assert said["lmp_range"] == approx([60, 60])
    assert f"Its penalty of $500/MWh does not set that price, {why}." in str(said)
    assert "price cap" not in str(said) and "full output" not in str(said)


@pytest.mark.filterwarnings("ignore:.*load will be shed")
def test_a_sliver_of_shed_load_is_not_said_to_set_the_price(tmp_path):
    results = toy.simulate(tmp_path, [running("gas", 100, 60)], 102, market={"sliver_mw": 5})
    said = results.explain(at(5))
    assert (said["lmp"], said["dispatch_lmp"], said["marginal_units"]) == (60, 9000, ["gas"])
    assert "A penalty is kept out of it, and would make it $9,000/MWh." in str(said)
    assert "sets the price there" not in str(said)


def test_another_run_s_reserve_price_gives_no_range_for_the_dispatch(tmp_path):
    """In the dispatch, a MW more or less is worth $560: the reserve price of 0 does not apply."""
    keys = {"market": {"pricing": "fast_start", "sliver_mw": 5}, "reserves": {"spin": SPIN}}
    said = toy.simulate(tmp_path, [running("gas", 100, 60)], 72, **keys).explain(at(5))
    assert (said["lmp"], said["dispatch_lmp"]) == approx((60, 560))
    assert said["unique"] is None


@pytest.mark.filterwarnings("ignore:.*load will be shed")
def test_a_price_cap_is_named(tmp_path):
    results = toy.simulate(tmp_path, [running("coal", 100, 10)], 120, market={"price_cap": 2000})
    said = results.explain(at(5))
    assert (said["lmp"], said["shortages"]) == (2000, {"load_shed": approx(20)})
    assert "price cap of $2,000/MWh" in str(said) and "penalty" not in str(said)


def test_losses_are_part_of_the_price(tmp_path):
    line = {"name": "ab", "from_bus": "a", "to_bus": "b", "reactance": 0.1, "resistance": 0.01}
    results = toy.simulate(
        tmp_path,
        [running("coal", 200, 10)],
        100,
        buses=[{"name": "a", "load_mw": 0}, {"name": "b", "load_mw": 1}],
        lines=[line],
        system={"path": ".", "losses": True},
    )
    said = results.explain(at(12), bus="b")
    assert said["lmp"] == approx(10 / (1 - 2 * 0.01), abs=0.01)  # 1 per unit of flow
    assert (said["marginal_units"], said["unique"]) == (["coal"], True)
    assert "losses account for -$0.2" in str(results.explain(at(12), bus="a"))


def test_offers_that_vary_and_demand_bids(tmp_path):
    """Coal offers $5 more from 06:00. From noon only 20 MW are left for a bid of 40 MW at $25."""
    units = [running("coal", 100, 10), toy.unit("smelter", 40, kind="demand", bid_price=25)]
    series = {"system": [50] * 12 + [80], "offer:coal": [0] * 6 + [5]}
    results = toy.simulate(tmp_path, units, series)
    found = [results.explain(at(hour)) for hour in (3, 9, 15)]
    assert [said["lmp"] for said in found] == approx([10, 15, 25])
    assert [said["marginal_units"] for said in found] == [["coal"], ["coal"], ["smelter"]]
    assert "takes all that it bid for" in str(results.explain(at(3), unit="smelter"))


@pytest.fixture(scope="module")
def surprised(tmp_path_factory):
    """Load is forecast at 90 MW, and is 130 from 06:00 and 200 from 12:00."""
    off = {"initial_hours": -24, "no_load_cost": 10}
    units = [
        toy.unit("base", 100, 10, p_min_mw=20),
        toy.unit("quick", 50, 40, p_min_mw=35, start_time_min=60, min_up_h=4, **off),
        toy.unit("slow", 80, 20, p_min_mw=10, start_time_min=360, **off),
    ]
    timeline = [toy.DA, toy.stage("ha", "1h", "1h", horizon="3h"), RT]
    load = [90] * 6 + [130] * 6 + [200]
    folder = tmp_path_factory.mktemp("surprised")
    with toy.simulate(folder, units, load, day_ahead=90, timeline=timeline) as results:
        yield results


def test_which_stage_started_a_unit(surprised, tmp_path):
    with without(surprised, tmp_path / "old.h5", "committed_by") as old:
        for results in (surprised, old):
            quick, base, slow = (results.explain(at(7), unit=u) for u in ("quick", "base", "slow"))
            assert (quick["committed_by"], quick["limited_by"]) == ("ha", "minimum")
            assert (base["committed_by"], base["limited_by"]) == ("da", None)
            assert (slow["committed_by"], slow["limited_by"]) == (None, "start_time")
    assert "ha expected 40 MW more net load than da" in str(quick)
    assert "no `committed_by`" in quick["lacks"][0]
    assert "minimum up time keeps it on until 11:00" in str(quick)  # 06:00 + 1 h + 4 h


def test_shed_load_after_a_forecast_miss(surprised):
    said = surprised.explain(at(15))
    assert (said["lmp"], said["shortages"]) == (approx(9000), {"load_shed": approx(50)})
    assert said["forecast_miss_mw"] == approx({"da": 110, "ha": 0})
    assert said["unused_mw"] == {"start_time": {"slow": approx(80)}}
    assert (said["marginal_units"], said["unique"]) == ([], True)
    assert "advisory" in str(surprised.explain(at(15), stage="ha"))


def test_a_trip_and_the_deployment_that_follows(tmp_path):
    """Coal's 60 MW are lost at noon. Gas ramps 1 MW/min and the peaker takes 10 minutes to start,
    so after 5 minutes they add 5 and 10 MW, and 45 MW are shed."""
    units = [
        toy.unit("coal", 60, 10, min_down_h=3),
        running("gas", 100, 30, ramp_mw_per_min=1),
        toy.unit("peaker", 40, 80, p_min_mw=20, start_time_min=10, initial_hours=-24),
    ]
    nsr = SPIN | {"providers": "offline", "response": "30min"}
    results = toy.simulate(
        tmp_path,
        units,
        80,
        timeline=[toy.DA, toy.stage("rt", "5min")],
        reserves={"nsr": nsr},
        outages=[{"unit": "coal", "at": at(12), "duration": "2h"}],
    )
    said = results.explain(at(12), unit="peaker")
    assert (said["committed_by"], said["limited_by"]) == ("deployment", "starting")
    assert (said["shortages"]["load_shed"], said["outages"]) == (approx(45), ["coal"])
    assert said["unused_mw"] == {"ramp_up": {"gas": approx(75)}, "starting": {"peaker": approx(30)}}
    assert "after coal tripped" in str(said)
    assert "repair ends at 14:00" in str(results.explain(at(13), unit="coal"))
    assert "keeps it off until 15:00" in str(results.explain(at(14), unit="coal"))
    with without(results, tmp_path / "old.h5", "committed_by") as old:
        assert old.explain(at(13), unit="peaker")["committed_by"] == "deployment"


@pytest.mark.parametrize("seed", [0, 5, 7])
def test_a_stated_range_is_what_a_change_in_load_costs(tmp_path, seed):
    """Round numbers make ties common. The truth comes from clearing the market again."""
    rng = np.random.default_rng(seed)
    ramps = [{"ramp_mw_per_min": rng.integers(2, 8) / 12} if seed else {} for _ in range(4)]
    units = [running(f"g{i}", 10 * rng.integers(4, 8), 10 + 7 * i, **ramps[i]) for i in range(4)]
    load = np.repeat(10.0 * rng.integers(6, 14, 4), 2)

    def clear(name, change):
        results = toy.simulate(tmp_path / name, units, load + change * (np.arange(8) == 3))
        return results, float(results.runs("da").objective[0])

    (results, cost), (_, less), (_, more) = clear("a", 0), clear("b", -0.01), clear("c", 0.01)
    said, truth = results.explain(at(3)), [100 * (cost - less), 100 * (more - cost)]
    assert said["lmp_range"] == approx(truth, abs=0.01)
    assert said["unique"] == (truth[1] - truth[0] < 0.01)
