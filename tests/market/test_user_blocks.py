"""`market.blocks`. The emissions cap is tested as part of docs/how-to/extending.md."""

from textwrap import indent

import pytest
import toy
from pytest import approx

from festivpy import InputError, SolveError

UNITS = [toy.unit("coal", 200, 10, must_run=True), toy.unit("gas", 200, 30, must_run=True)]


def simulate(folder, *lines):
    body = indent("\n".join(lines), "    ")
    (folder / "mine.py").write_text(f"import pyomo.environ as pyo\ndef add(b, market):\n{body}\n")
    keys = {"market": {"blocks": "mine.py:add"}, "timeline": toy.DA_HOURLY}
    return toy.simulate(folder, UNITS, 150, **keys)


def test_an_added_cost_steers_one_stage_and_is_not_reported(tmp_path):
    results = simulate(
        tmp_path,
        "for t in market.steps if market.stage == 'rt' else ():",
        "    market.add_cost(25 * market.step_hours * market.power['coal', t])",
    )
    assert toy.series(results, "power", "da", unit="coal") == approx(150)
    assert toy.series(results, "power", "rt", unit="gas") == approx(150)
    assert results.summary()["cost"]["total"] == approx(24 * 150 * 30)


def test_integer_variables_under_names_that_the_market_has_too(tmp_path):
    """Coal comes in lots of 40 MW, so three lots leave 30 MW to gas."""
    results = simulate(
        tmp_path,
        "b.on = pyo.Var(market.steps, within=pyo.Integers, bounds=(0, 5))",
        "rule = lambda b, t: market.power['coal', t] == 40 * b.on[t]",
        "b.balance = pyo.Constraint(market.steps, rule=rule)",
    )
    for stage in results.stages:
        assert toy.series(results, "power", stage, unit="coal") == approx(120)
    assert toy.series(results, "lmp") == approx(30)


def test_a_limit_on_a_whole_run(tmp_path):
    results = simulate(
        tmp_path,
        "mwh = sum(market.power['coal', t] * market.step_hours for t in market.steps)",
        "b.fuel = pyo.Constraint(expr=mwh <= 1000)",
    )
    assert toy.series(results, "power", "da", unit="coal").sum() == approx(1000)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("market.power['cole', 0]", r"mine\.py, line 3: KeyError.*cole"),
        ("b.c = pyo.Constraint(expr=market.power['gas', 0] ** 2 <= 9)", "constraint c is not"),
        ("market.add_cost(abs(market.power['gas', 0]))", "a cost is not a linear"),
        ("market.add_cost('5')", "a cost is not a linear"),
        ("b.o = pyo.Objective(expr=market.power['gas', 0])", "call market.add_cost"),
    ],
)
def test_a_mistake_is_named(tmp_path, line, cause):
    with pytest.raises(InputError, match=cause):
        simulate(tmp_path, line)


def test_an_impossible_constraint_stops_the_run(tmp_path):
    with pytest.raises(SolveError, match="infeasible"):
        simulate(tmp_path, "b.c = pyo.Constraint(expr=market.power['gas', 0] >= 500)")
