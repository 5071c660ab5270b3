"""No penalty stays that one more unit removes at lower cost."""

import numpy as np
import pytest
from pytest import approx
from solve.fleets import SHED, Unit, inputs, random_fleet, solve, solver

from festivpy.solve.search import solver as search

BASE = Unit(1000, 20, was_on=True)
# By the megawatt the large one is cheaper, so the relaxation takes a little of it.
LARGE, SMALL = Unit(500, 30, 100, no_load=3000), Unit(10, 40, 2, no_load=100, start=237, min_up=2)


@pytest.fixture
def standing_only(monkeypatch):
    """A search that stops at once, and so leaves the most to repair."""
    monkeypatch.setattr(search, "_MOST_WORK", 0)
    monkeypatch.setattr(search, "_MOST_WORK_PER_COLUMN", 0)


def test_a_sliver_of_shed_load_starts_the_cheapest_unit(backend, standing_only):
    units, load = [BASE, LARGE, SMALL], [900, 1001.1, 900, 900]
    assert solve(units, load, backend=backend, penalised=False).duals["balance"][1] == approx(SHED)
    repaired = solve(units, load, backend=backend)
    assert repaired.point["on"].sum(axis=1) == approx([4, 0, 2])
    assert repaired.objective == approx(20 * sum(load) + 237 + 2 * (100 + 2 * 20))
    assert repaired.duals["balance"] == approx([20] * 4)


def test_a_shortage_that_is_cheaper_than_a_start_stays(backend):
    solution = solve([BASE, LARGE, SMALL], [900, 1000.2, 900], gap=0.05, backend=backend)
    assert solution.point["shed"].sum() == approx(0.2)
    assert solution.duals["balance"][1] == approx(SHED)


def test_an_overload_is_repaired_by_a_start(backend, standing_only):
    solution = solve([BASE, LARGE, SMALL], [801, 700], backend=backend, export=(800, 900))
    assert not solution.lazy["export"].excess.any()
    assert solution.point["on"][:, 0] == approx([1, 0, 1])


def test_an_overload_is_repaired_by_a_stop(backend, standing_only):
    units = [Unit(200, 20, 101, was_on=True), Unit(200, 21, was_on=True)]
    solution = solve(units, [150], backend=backend, export=(100, 900))
    assert solution.objective == approx(150 * 21)


@pytest.mark.parametrize("seed", range(4))
def test_no_single_start_is_left_that_would_pay(seed, standing_only):
    units, load = random_fleet(seed, steps=1)
    units = [unit._replace(p_min=0) for unit in units]
    solution = solver(units, 1).solve(inputs(units, load), 0, None)
    idle = [units[g] for g in np.flatnonzero(solution.point["on"][:, 0] < 0.5)]
    short_mw = solution.point["shed"].item()
    assert len(idle) < len(units)
    assert all(min(short_mw, u.p_max) * (SHED - u.price) <= u.no_load + u.start for u in idle)
