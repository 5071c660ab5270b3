"""A user's Pyomo block as plain linear rows, or the reason why it cannot be solved as written."""

from collections.abc import Iterable, Iterator
from math import isfinite, sqrt
from typing import Any

import pyomo.core as pyo
from pyomo.common.collections import ComponentMap
from pyomo.core.expr.numeric_expr import LinearExpression
from pyomo.core.expr.relational_expr import EqualityExpression
from pyomo.repn import generate_standard_repn

_UNDERSTOOD = (
    *(pyo.Block, pyo.Var, pyo.Constraint, pyo.Expression, pyo.Param, pyo.Set, pyo.RangeSet),
    *(pyo.SetOf, pyo.Suffix, pyo.BuildAction, pyo.BuildCheck),
)
_LARGEST = 1e15  # solvers refuse more, or take it for infinity
_WIDEST = 1e14  # between the coefficients of one row
_ROUNDING = 1e-12


class Unsupported(Exception):
    """Its message names the component and says what to write instead."""


def check_components(block: pyo.Block) -> None:
    for component in block.component_objects(active=True):
        name, kind = _name(component, block), component.ctype.__name__
        if component.ctype is pyo.Objective:
            raise Unsupported("a block has no Objective; call market.add_cost instead")
        if component.ctype not in _UNDERSTOOD:
            advice = "write it with binary variables and linear constraints"
            if component.ctype is pyo.SOSConstraint:
                advice += ', or give a Piecewise pw_repn="INC"'
            raise Unsupported(f"{name} is a {kind}, which the market cannot solve; {advice}")
    for variable in block.component_data_objects(pyo.Var):
        name = f"variable {_name(variable, block)}"
        if not (variable.is_continuous() or variable.is_integer() or variable.fixed):
            raise Unsupported(
                f"{name} has a domain with gaps; use a range of reals or of integers, and "
                "binary variables to choose among values"
            )
        try:
            bounds = variable.bounds
        except ValueError:
            raise Unsupported(f"{name} has a bound that is not a number") from None
        if None not in bounds and bounds[0] > bounds[1]:
            raise Unsupported(f"{name} has its lower bound above its upper")


def take_rows(block: pyo.Block) -> dict[str, Any]:
    """Deactivates the block's constraints, and gives relations that say the same, by name."""
    rows = {}
    for constraint in list(block.component_data_objects(pyo.Constraint, active=True)):
        name = _name(constraint, block)
        for side, row in enumerate(_rows(constraint.expr, block, f"constraint {name}")):
            rows[name + "'" * side] = row
        constraint.deactivate()
    return rows


def check_costs(costs: Iterable[Any], rows: Iterable[Any], block: pyo.Block) -> None:
    slopes = ComponentMap()
    for dollars in costs:
        constant, terms = _linear(dollars, block, "a cost")
        if not all(abs(number) < _LARGEST for number in (constant, *(c for c, _ in terms))):
            raise Unsupported(f"a cost has a number that is NaN, infinite or above {_LARGEST:g}")
        for slope, variable in terms:
            slopes[variable] = slopes.get(variable, 0.0) + slope
    for row in rows:  # each is `body <= limit` or `body == limit`
        for c, variable in _linear(row.args[0] - row.args[1], block, "a constraint")[1]:
            if isinstance(row, EqualityExpression) or c * slopes.get(variable, 0.0) < 0:
                slopes.pop(variable, None)  # this row may hold it back
    for variable in block.component_data_objects(pyo.Var):
        slope = slopes.get(variable, 0.0)
        if slope and (variable.lb if slope > 0 else variable.ub) is None:
            raise Unsupported(
                f"variable {_name(variable, block)} lowers the cost without limit; "
                "give it bounds, or check the sign of its cost"
            )


def _rows(relation: Any, block: pyo.Block, what: str) -> Iterator[Any]:
    """One for each neighbouring pair of sides, since `a <= b <= c` may vary at both ends."""
    equal = isinstance(relation, EqualityExpression)
    for low, high in zip(relation.args, relation.args[1:], strict=False):
        if low is None or high is None:
            continue
        constant, terms = _linear(low - high, block, what)
        if constant == float("-inf") and not equal:  # no limit on this side
            continue
        if not all(map(isfinite, (constant, *(c for c, _ in terms)))):
            raise Unsupported(f"{what} has a number that is NaN or infinite")
        largest = max((abs(c) for c, _ in terms), default=0.0)
        terms = [(c, x) for c, x in terms if abs(c) > min(largest / _WIDEST, _ROUNDING)]
        if not terms:
            if (abs(constant) if equal else constant) > _ROUNDING:
                raise Unsupported(f"{what} can never hold: no variable is left in it")
            continue
        scale = _scale(min(abs(c) for c, _ in terms), largest, what)
        body = LinearExpression([scale * c * x for c, x in terms])
        yield body == -scale * constant if equal else body <= -scale * constant


def _scale(smallest: float, largest: float, what: str) -> float:
    """Solvers drop tiny coefficients and refuse huge ones, so such a row is centred on 1."""
    if largest > _WIDEST * smallest:
        raise Unsupported(f"{what} has coefficients from {smallest:g} to {largest:g}; rescale it")
    return 1.0 if 1e-4 <= smallest <= 1e4 and largest <= 1e9 else 1 / sqrt(smallest) / sqrt(largest)


def _linear(expression: Any, block: pyo.Block, what: str) -> tuple[float, list[tuple[float, Any]]]:
    try:
        form = generate_standard_repn(expression, quadratic=False)
        terms = list(zip(map(float, form.linear_coefs), form.linear_vars, strict=True))
        constant = float(form.constant)
    except (ValueError, ArithmeticError) as error:
        raise Unsupported(f"{what} has no value: {str(error).splitlines()[0]}") from None
    except (AttributeError, TypeError):
        raise Unsupported(f"{what} is not a linear expression") from None
    if not form.is_linear():
        raise Unsupported(f"{what} is not a linear expression")
    model = block.model()
    if any(variable.model() is not model for _, variable in terms):
        raise Unsupported(f"{what} has a variable of no block; assign it, as block.x = Var(...)")
    return constant, terms


def _name(component: Any, block: pyo.Block) -> str:
    return component.getname(fully_qualified=True).removeprefix(f"{block.name}.")
