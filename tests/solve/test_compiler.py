"""What a solver would drop or misread is refused by name."""

from math import inf, nan

import pyomo.core as pyo
import pytest
from pytest import approx
from solve.fleets import Unit, compiled, solve

from festivpy.solve import CompileError


def with_row(row):
    def add(m):
        m.mine = pyo.Constraint(expr=row(m.power[0, 0]))
        return 0

    return add


def with_domain(domain):
    def add(m):
        m.mine = pyo.Var(within=domain())
        m.rules.add(m.power[0, 0] == m.mine)
        return 0

    return add


def with_stray(m):
    stray = pyo.Var(bounds=(0, 1))
    stray.construct()
    return stray


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (lambda m: nan * m.power[0, 0], r"cost of power\[0,0\] is nan"),
        (lambda m: inf * m.power[0, 0], r"cost of power\[0,0\] is inf"),
        (lambda m: m.power[0, 0] ** 2, "not a linear model"),
        (with_row(lambda mw: nan * mw <= 85), "mine"),
        (with_row(lambda mw: 1e16 * mw <= 85e16), "mine has a coefficient of 1e.16"),
        (with_row(lambda mw: 1e-10 * mw <= 85e-10), "mine has a coefficient of 1e-10"),
        (with_row(lambda mw: 0 * mw >= 10), "mine"),
        (with_domain(lambda: pyo.RangeSet(0, 100, 20)), "mine: its domain"),
        (with_domain(lambda: [0, 80, 100]), "mine: its domain"),
        (with_stray, "no part of an active block"),
    ],
)
def test_refusals(more, message):
    with pytest.raises(CompileError, match=message):
        compiled([Unit(100, 10)], 1, more=more)


def test_a_range_of_whole_numbers_is_honoured():
    solution = solve([Unit(100, 10)], [50.5], more=with_domain(lambda: pyo.RangeSet(0, 70)))
    assert solution.point["power"].item() == approx(50)
