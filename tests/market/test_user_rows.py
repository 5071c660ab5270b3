"""Whatever Pyomo lets a user write in a block is honoured, or refused by the block's name."""

from textwrap import indent

import pytest
import toy
from pytest import approx

from festivpy import InputError

UNITS = [toy.unit("coal", 200, 10, must_run=True), toy.unit("gas", 200, 30, must_run=True)]
HEAD = "import pyomo.environ as pyo\ndef mine(b, m):\n    coal = m.power['coal', 0]\n"


def simulate(folder, code):
    (folder / "mine.py").write_text(HEAD + indent(code.replace("; ", "\n"), "    "))
    return toy.simulate(folder, UNITS, 150, market={"blocks": "mine.py:mine"})


@pytest.mark.parametrize(
    "code",
    [
        "b.c = pyo.Constraint(expr=1e-10 * coal <= 85e-10)",
        "b.c = pyo.Constraint(expr=1e16 * coal <= 85e16)",
        "b.c = pyo.Constraint(expr=(None, coal, 85)); b.d = pyo.Constraint(expr=0 * coal <= 5)",
        "b.x = pyo.Var(bounds=(0, 85)); b.c = pyo.Constraint(expr=pyo.inequality(50, coal, b.x))",
        "b.x = pyo.Var(); b.x.fix(2); b.c = pyo.Constraint(expr=coal * b.x == 170)",
        "b.x = pyo.Var(); b.c = pyo.Constraint(expr=b.x >= coal - 85); "
        "b.d = pyo.Constraint(expr=(0, b.x, float('inf'))); m.add_cost(99 * b.x)",
        "b.x = pyo.Var(bounds=(0, 200)); b.y = pyo.Var(); b.c = pyo.Constraint(expr=b.x == coal); "
        "b.p = pyo.Piecewise(b.y, b.x, pw_pts=[0, 85, 200], f_rule=[0, 0, 11500], "
        "pw_constr_type='EQ', pw_repn='INC'); m.add_cost(b.y)",
    ],
)
def test_each_way_of_holding_coal_to_85_mw(tmp_path, code):
    assert toy.series(simulate(tmp_path, code), "power", unit="coal")[:2] == approx([85, 150])


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("b.s = pyo.Set(initialize=[0, 80, 100]); b.x = pyo.Var(within=b.s)", "x has a domain"),
        ("b.x = pyo.Var(within=pyo.RangeSet(0, 100, 20))", "x has a domain with gaps"),
        ("m.add_cost(float('nan') * coal)", "a cost has a number that is NaN"),
        ("b.x = pyo.Var(bounds=(0, 1)); m.add_cost(float('inf') * b.x)", "a cost has a number"),
        ("b.c = pyo.Constraint(expr=float('nan') * coal <= 85)", "c has a number that is NaN"),
        ("b.c = pyo.Constraint(expr=0 * coal >= 10)", "c can never hold"),
        ("b.x = pyo.Var(); b.c = pyo.Constraint(expr=coal <= 1e16 * b.x)", "coefficients from"),
        ("b.p = pyo.Param(mutable=True); b.c = pyo.Constraint(expr=coal <= b.p)", "has no value"),
        ("x = pyo.Var(); x.construct(); b.c = pyo.Constraint(expr=coal <= x)", "of no block"),
        ("b.x = pyo.Var([1, 2]); b.s = pyo.SOSConstraint(var=b.x, sos=1)", "is a SOSConstraint"),
        ("b.y = pyo.BooleanVar(); b.l = pyo.LogicalConstraint(expr=b.y)", "is a BooleanVar"),
        (
            "from pyomo.gdp import Disjunction; b.d = Disjunction(expr=[[coal <= 8], [coal >= 9]])",
            "is a Disjunction",
        ),
        (
            "b.x = pyo.Var(); b.c = pyo.Constraint(expr=coal <= 85 + b.x); m.add_cost(-9 * b.x)",
            "x lowers the cost without limit",
        ),
    ],
)
def test_what_cannot_be_solved_as_written_is_refused(tmp_path, capfd, caplog, code, cause):
    with pytest.raises(InputError, match=f"market.blocks: mine: .*{cause}"):
        simulate(tmp_path, code)
    assert not capfd.readouterr().out and not caplog.records
