"""The bundled example, whose answer follows by hand.

Line `ac` carries two thirds of coal's output and one third of gas's, so its 80 MW hold coal to 90.
"""

import pytest
from pytest import approx
from toy import series

import festivpy

TIMELINES = ["ercot", "ercot-paper", "ercot-ruc", "da-rtc-rtd", "da-rt", "day-ahead"]


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
@pytest.mark.parametrize("timeline", TIMELINES)
def test_known_answer(timeline, solver):
    if solver == "gurobi":
        pytest.importorskip("gurobipy")
    results = festivpy.simulate(
        festivpy.load_scenario("three-bus", timeline=timeline, solver=solver)
    )
    assert results.check().ok
    assert results.summary()["cost"]["total"] == approx(24 * (90 * 10 + 60 * 30))
    for stage in results.stages:
        for name, mw in (("coal", 90), ("gas", 60), ("peaker", 0)):
            assert series(results, "power", stage, unit=name) == approx(mw)
        assert series(results, "reserve", stage, unit="peaker", product="nsr") == approx(25)
        assert series(results, "flow", stage, line="ac") == approx(80)
        for bus, price in (("a", 10), ("b", 30), ("c", 50)):
            assert series(results, "lmp", stage, bus=bus) == approx(price)


def test_a_licence_refusal_says_what_to_do(monkeypatch):
    gurobipy = pytest.importorskip("gurobipy")

    def refuse(*_):
        raise gurobipy.GurobiError(gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED, "Model too large")

    monkeypatch.setattr(gurobipy.Model, "optimize", refuse)
    with pytest.raises(
        festivpy.InputError, match=r"(?s)too large.*GRB_LICENSE_FILE.*--solver highs"
    ):
        festivpy.simulate(festivpy.load_scenario("three-bus", solver="gurobi"))
