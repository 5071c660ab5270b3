"""The methods for large models, against HiGHS's own search of the same small ones."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, sparse
from solve.fleets import compiled, inputs, random_fleet, solver

from festivpy.solve.backend import Allowance, Bounds, Infeasible, MipLimits, Problem, create_backend
from festivpy.solve.program.reduction import Reduction
from festivpy.solve.search import forms, strategy

UNLIMITED = Allowance(np.inf, np.inf)
RELAXED = dict.fromkeys(("on", "start", "stop"), True)


def reference(units, load, whole_numbers):
    """Straight from the matrices, by SciPy."""
    m = compiled(units, len(load))
    n = m.n_decisions
    shift = m.rows[:, n:] @ load
    rows = optimize.LinearConstraint(m.rows[:, :n], m.row_lower - shift, m.row_upper - shift)
    bounds, integers = optimize.Bounds(m.lower, m.upper), m.integer * whole_numbers
    how = {"bounds": bounds, "integrality": integers, "options": {"mip_rel_gap": 0}}
    return optimize.milp(m.cost[:n], constraints=rows, **how).fun


@pytest.mark.parametrize("seed", range(3))
def test_cost_and_bound_enclose_the_optimum(backend, seed):
    units, load = random_fleet(seed, n_units=7)
    found = solver(units, len(load), backend).solve(inputs(units, load), 0.01, None)
    assert found.gap <= 0.01
    assert found.objective * (1 - found.gap) - 1e-3 <= reference(units, load, True)
    assert reference(units, load, True) <= found.objective + 1e-3


@pytest.mark.parametrize("export", [None, (20, 15)])
def test_prices_alone_settle_a_fleet_of_many_units(monkeypatch, export):
    units, load = random_fleet(0, n_units=160, steps=4)
    units[0] = units[0]._replace(price=1, no_load=0, start=0)
    least = solver(units, 4, export=export)
    least = least.reprice(least.solve(inputs(units, load), 0.05, None), relax=RELAXED).objective
    monkeypatch.setattr(forms, "_PRICE_STATUSES", 1)
    monkeypatch.delattr(strategy.Search, "_on_whole_model")
    found = solver(units, 4, export=export).solve(inputs(units, load), 0.005, None)
    assert found.gap <= 0.005
    assert found.objective * (1 - found.gap) <= least + 1e-3 <= found.objective
    if export:
        assert found.lazy["export"].excess.any()
    else:
        assert least == approx(reference(units, load, False))


def random_program(seed):
    draw = np.random.default_rng(seed)
    matrix = sparse.csr_array(draw.integers(-2, 3, (12, 16)) * (draw.random((12, 16)) < 0.2) * 1.0)
    upper = draw.integers(0, 3, 16) * 1.0
    met = matrix @ (upper * draw.integers(0, 2, 16))
    sides = met - draw.choice([0, 1, np.inf], 12), met + draw.choice([0, 1, np.inf], 12)
    return draw.normal(size=16), matrix, Bounds(np.zeros(16), upper, *sides)


def lowest(backend, bounds):
    try:
        return backend.solve(bounds, UNLIMITED, np.inf)
    except Infeasible:
        return None


@pytest.mark.parametrize("seed", range(30))
def test_reduction_and_columns_on_demand_keep_the_optimum(seed):
    cost, matrix, bounds = random_program(seed)
    plain, sparing, small = (create_backend("highs", o) for o in (None, np.arange(16) > 5, None))
    plain.load(cost, matrix)
    sparing.load(cost, matrix)
    for held in (bounds.within(np.arange(8), np.zeros(8)), bounds):
        reduction = Reduction(matrix, held, np.zeros(0, dtype=int), np.zeros(12, dtype=bool))
        small.load(cost[reduction.columns], reduction.matrix)
        crossed = (reduction.bounds.lower > reduction.bounds.upper).any()
        reduced = None if crossed else lowest(small, reduction.bounds)
        if (x := lowest(plain, held)) is None:
            assert reduced is None
            assert lowest(sparing, held) is None
        else:
            assert cost @ reduction.expanded(reduced) == approx(cost @ x)
            assert cost @ lowest(sparing, held) == approx(cost @ x)


def test_optional_columns_that_are_alike_keep_their_joint_room_in_a_mip():
    """A block of 10 at $25, or three columns of 3 at $2 each and one without limit at $5."""
    backend = create_backend("highs", np.arange(5) > 0)
    cost, matrix = np.array([25.0, 2, 2, 2, 5]), sparse.csr_array([[10.0, 1, 1, 1, 1]])
    for needed, least in ((10, 23), (12, 29)):
        bounds = Bounds(np.zeros(5), np.array([1, 3, 3, 3, np.inf]), *np.full((2, 1), needed * 1.0))
        problem = Problem(cost, matrix, bounds, np.arange(5) == 0)
        found = backend.solve_mip(problem, MipLimits(0.0), None)
        assert cost @ found.x == approx(least) == found.bound
