"""Refuse what a solver would drop, misread or never finish."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from festivpy.errors import InputError

_DROPPED = 1e-9  # HiGHS ignores coefficients up to this size
_TOLERANCE = 1e-7  # and takes a row as met if it is this close
_LARGEST = 1e15  # and refuses coefficients from this size on
_ROUNDING = 1e-13  # what is left when two equal quantities are subtracted


class CompileError(InputError):
    """A model that cannot be solved as written. The message names the Pyomo component."""


def check_domains(variables: Sequence[Any]) -> None:
    """Only intervals of the reals and of the whole numbers can be stated to a solver."""
    for variable in {id(v.domain): v for v in variables}.values():
        if not (variable.is_continuous() or variable.is_integer()):
            raise CompileError(
                f"variable {variable.name}: its domain is neither a range of real numbers nor "
                "one of whole numbers; write it with binary variables"
            )


def check_costs(cost: np.ndarray, offset: float, name_of: Callable[[int], str]) -> None:
    if len(bad := np.flatnonzero(~(abs(cost) < _LARGEST))):
        raise CompileError(f"the cost of {name_of(bad[0])} is {cost[bad[0]]:g}")
    if not np.isfinite(offset):
        raise CompileError(f"a constant cost is {offset:g}")


def check_rows(rows: sparse.csr_array, sides: np.ndarray, name_of: Callable[[int], str]) -> None:
    size, row = abs(rows.data), np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr))
    if len(bad := np.flatnonzero(~(size < _LARGEST))):
        raise CompileError(
            f"constraint {name_of(row[bad[0]])} has a coefficient of {rows.data[bad[0]]:g}"
        )
    if len(bad := np.flatnonzero(np.isnan(sides))):
        raise CompileError(f"constraint {name_of(bad[0])} has a bound that is not a number")
    largest = np.zeros(rows.shape[0])
    np.maximum.at(largest, row, size)
    lost = (size <= _DROPPED) & (size > _DROPPED * largest[row]) | (largest[row] <= _TOLERANCE)
    if len(bad := np.flatnonzero(lost & (size > _ROUNDING))):
        raise CompileError(
            f"constraint {name_of(row[bad[0]])} has a coefficient of {rows.data[bad[0]]:g}, which "
            "the solver would take as zero; scale the constraint up"
        )
