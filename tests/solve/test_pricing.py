"""Costs that vary by run, and pricing runs."""

import numpy as np
import pytest
from pytest import approx
from solve.fleets import Unit, inputs, random_fleet, solve, solver

from festivpy.errors import SolveError

# Hua and Baldick's first example, with 35 MW of load.
FLEXIBLE_AND_BLOCK = [Unit(50, 50, 10, no_load=100), Unit(50, 10, 50, no_load=100)]
EVERYTHING = dict.fromkeys(("on", "start", "stop"), np.array([True, True]))


def test_a_varying_cost_gives_what_a_rebuilt_model_gives(backend):
    units, load = random_fleet(0)
    model = solver(units, len(load), backend)
    for adder in ([30, 0, -5, 0, 20, 0], [0] * 6, [0, 40, 0, 25, 0, -8]):
        rebuilt = [u._replace(price=u.price + more) for u, more in zip(units, adder, strict=True)]
        found = model.solve(inputs(units, load, adder), 1e-6, None)
        assert found.objective == approx(solve(rebuilt, load).objective, rel=2e-6)


@pytest.mark.parametrize(("name", "load", "adder"), [("demand", np.nan, 0), ("adder", 35, np.inf)])
def test_an_input_that_is_no_number_is_named(name, load, adder):
    with pytest.raises(SolveError, match=name):
        solver(FLEXIBLE_AND_BLOCK, 1).solve(inputs(FLEXIBLE_AND_BLOCK, [load], adder), 0, None)


def test_the_three_pricing_rules(backend):
    model = solver(FLEXIBLE_AND_BLOCK, 1, backend)
    cleared = model.solve(inputs(FLEXIBLE_AND_BLOCK, [35]), 0, None)
    down = {"relax_down": {"on": np.array([True, True]), "start": True}, "relax": {"stop": True}}
    for how, price in (({}, 50), (down, 52), ({"relax": EVERYTHING}, 12)):
        assert model.reprice(cleared, **how).duals["balance"] == approx([price])
    dearer = {"adder": np.full((2, 1), 7.0)}
    assert model.reprice(cleared, inputs=dearer).duals["balance"] == approx([57])
    assert cleared.point["power"][:, 0] == approx([35, 0])


def test_a_redispatch_keeps_the_commitment(backend):
    model = solver(FLEXIBLE_AND_BLOCK, 1, backend)
    cleared = model.solve(inputs(FLEXIBLE_AND_BLOCK, [35]), 0, None)
    again = model.redispatch(cleared, {"demand": np.array([50.0])})
    assert again.point["power"][:, 0] == approx([50, 0])  # though the block would now be cheaper


def test_only_a_sliver_of_overload_is_widened(backend):
    units = [Unit(200, 10)]
    model = solver(units, 2, backend, export=(100, 500))
    cleared = model.solve(inputs(units, [101, 150]), 0, None)
    assert cleared.duals["balance"] == approx([510, 510])
    priced = model.reprice(cleared, widen_under=5, margin=0.01)
    assert priced.duals["balance"] == approx([10, 510])
    assert model.reprice(cleared).duals["balance"] == approx([510, 510])


def test_a_pricing_run_changes_no_later_schedule():
    units = [Unit(50, 20, 10, no_load=100)] * 4  # ties everywhere
    schedules = []
    for reprices in (False, True):
        model, found = solver(units, 2, export=(30, 500)), []
        for load in ([70, 120], [160, 40], [90, 95]):
            found.append(model.solve(inputs(units, load), 0.01, None))
            if reprices:
                model.reprice(found[-1], relax={"on": True, "start": True, "stop": True})
        schedules.append([solution.point.z for solution in found])
    assert np.array_equal(*schedules)
