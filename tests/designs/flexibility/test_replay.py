"""The simple real-time model: by hand, against its MIP, and against a known expectation."""

import json

import numpy as np
import pytest
import toy
from designs.flexibility.fleets import OPTIONS, RESERVES, fleet, simulate
from pytest import approx
from scipy import integrate, stats
from typer.testing import CliRunner

import festivpy
from festivpy import study
from festivpy.cli import app
from festivpy.designs.flexibility.replay.awards import Awards
from festivpy.designs.flexibility.replay.exact import exact_costs
from festivpy.designs.flexibility.replay.outcomes import draw_net_load_mw
from festivpy.designs.flexibility.replay.search import searched_costs


@pytest.mark.parametrize("solve", [searched_costs, exact_costs])
def test_costs_by_hand(solve):
    """A running unit, and a peaker that is off until its scheduled start in the last hour."""
    awards = Awards(
        up_mw=np.array([[10.0] * 5, [20, 20, 20, 20, 0]]),
        down_mw=np.array([[8.0] * 5, [0] * 5]),
        scheduled_on=np.array([[True] * 5, [False] * 4 + [True]]),
        up_rate=np.array([30.0, 50]),
        down_rate=np.array([20.0, 40]),
        no_load_rate=np.array([0.0, 200]),
        start_cost=np.array([0.0, 500]),
        shortage_rate=200,
        surplus_rate=0,
    )
    cases = {
        (5, -12, 0, 0, 0): 5 * 30 - 8 * 20,
        (12, 0, 0, 0, 0): 300 + 2 * 200,  # not worth a start
        (40, 0, 0, 0, 0): 300 + 1000 + 10 * 200 + 200 + 500,
        (0, 0, 0, 20, 0): 300 + 500 + 200,  # the start only comes earlier
        (0, 20, 0, 20, 0): 2 * (300 + 500) + 3 * 200,  # idling beats a second start
    }
    assert solve(awards, np.array(list(cases), dtype=float)) == approx(list(cases.values()))


@pytest.mark.parametrize("seed", range(4))
def test_search_is_never_below_the_mip_and_seldom_above(seed):
    random, shape = np.random.default_rng(seed), (5, 6)
    on, up_rate = random.random(shape) < 0.4, random.uniform(20, 120, 5)
    up_mw, down_mw = random.uniform(-5, 30, (2, *shape)).clip(0)
    fixed = random.uniform(0, 300, 5), random.uniform(0, 900, 5)
    awards = Awards(up_mw, down_mw * on, on, up_rate, 0.8 * up_rate, *fixed, 110, 25)
    imbalance_mw = random.normal(10, 30, (15, 6))
    missed = searched_costs(awards, imbalance_mw) - exact_costs(awards, imbalance_mw)
    assert missed.min() > -1e-3
    assert (missed > 0.01).sum() <= 1


def test_scenarios_have_the_percentiles_and_the_autocorrelation():
    percentiles, quantiles_mw = np.array([10, 50, 90]), np.array([[0.0, 10, 50], [-5, 0, 5]])
    net_mw = draw_net_load_mw(quantiles_mw, percentiles, 0.8, 40000, np.random.default_rng(0))
    assert approx(quantiles_mw, abs=0.7) == np.percentile(net_mw, percentiles, axis=0).T
    assert stats.spearmanr(net_mw).statistic == approx(6 / np.pi * np.arcsin(0.4), abs=0.01)


@pytest.fixture(scope="module")
def cubes(tmp_path_factory):
    folder, units = tmp_path_factory.mktemp("replay"), [toy.unit("g", 100, 20, must_run=True)]
    tables = {"ir": RESERVES, "none": {"product": "none"}}
    return {name: simulate(folder / name, units, table).path for name, table in tables.items()}


def test_interval_holds_the_expected_difference(cubes):
    """Reserves save $205 on the first 24 MW short, and earn $20 on the first 17 MW over."""
    knots, error_mw = stats.norm.ppf([0.1, 0.3, 0.5, 0.7, 0.9]), [-17, -10, 0, 14, 24]

    def lost(score):
        mw = np.interp(score, knots, error_mw)
        return (205 * mw if mw > 0 else -20 * mw) * stats.norm.pdf(score)

    expected = 24 * integrate.quad(lost, -8, 8, points=knots)[0]
    table = study.replay(cubes, scenarios=4000, seed=1)
    assert table.loc["day_ahead"].tolist() == approx([24 * 45 * 20] * 2)
    difference, interval = table.loc[["difference", "difference_interval"], "none"]
    assert abs(difference - expected) < interval < 0.03 * expected
    assert table.loc["difference", "ir"] == 0


def test_command_is_seeded(cubes):
    def run(seed):
        arguments = ["replay", *map(str, cubes.values()), "--scenarios", "50", "--seed", seed]
        return json.loads(CliRunner().invoke(app, [*arguments, "--json"]).stdout)

    assert run("1") == run("1") != run("2")


def test_results_that_cannot_be_paired_are_refused(cubes, tmp_path):
    others = {
        "different forecasts": simulate(
            tmp_path / "a", fleet(), RESERVES, loads=range(190, 215, 5)
        ),
        "differ in flexibility.self_hedge_up": simulate(tmp_path / "b", fleet(), OPTIONS),
        r"has no \[flexibility\]": toy.simulate(tmp_path / "c", fleet(), 50),
    }
    for message, other in others.items():
        with pytest.raises(festivpy.InputError, match=message):
            study.replay({"ir": cubes["ir"], "other": other})
    for message, keys in {
        "scenarios must be": {"scenarios": 1},
        "autocorrelation must be": {"autocorrelation": 2},
        "no lower than": {"surplus_price": 500},
    }.items():
        with pytest.raises(festivpy.InputError, match=message):
            study.replay(cubes, **keys)
