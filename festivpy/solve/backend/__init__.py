"""The solvers, behind one interface. Each is imported only when it is asked for."""

import numpy as np

from festivpy.errors import InputError, SolveError
from festivpy.solve.backend.interface import (
    Backend,
    Bounds,
    Infeasible,
    LimitReached,
    MipLimits,
    MipResult,
    OutOfTime,
    Problem,
)

__all__ = [
    "Backend",
    "Bounds",
    "Infeasible",
    "LimitReached",
    "MipLimits",
    "MipResult",
    "OutOfTime",
    "Problem",
    "create_backend",
    "optimum",
]


def optimum(problem: Problem, gap: float) -> np.ndarray:
    """Of a MIP that is known to have one, on HiGHS, to within an absolute gap."""
    x = create_backend("highs").solve_mip(problem, MipLimits(gap), None).x
    if x is None:
        raise SolveError("HiGHS found no solution to a model that must have one")
    return x


def create_backend(name: str) -> Backend:
    if name == "highs":
        from festivpy.solve.backend.highs import Highs

        return Highs()
    try:
        from festivpy.solve.backend.gurobi import Gurobi
    except ModuleNotFoundError as error:
        raise InputError(
            "the Gurobi back end needs gurobipy: install the `gurobi` extra "
            '(pip install ".[gurobi]"), or use --solver highs'
        ) from error
    return Gurobi()
