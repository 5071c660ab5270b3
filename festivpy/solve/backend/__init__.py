"""The solvers, behind one interface. Each is imported only when it is asked for."""

import numpy as np

from festivpy.errors import InputError, SolveError
from festivpy.solve.backend.interface import (
    Allowance,
    Backend,
    Bounds,
    Infeasible,
    LimitReached,
    MipLimits,
    MipResult,
    OutOfEffort,
    OutOfTime,
    Problem,
    Unbounded,
)

__all__ = [
    "Allowance",
    "Backend",
    "Bounds",
    "Infeasible",
    "LimitReached",
    "MipLimits",
    "MipResult",
    "OutOfEffort",
    "OutOfTime",
    "Problem",
    "Unbounded",
    "create_backend",
    "optimum",
]


def optimum(problem: Problem, gap: float) -> np.ndarray:
    """Of a MIP that is known to have one, on HiGHS, to within an absolute gap."""
    x = create_backend("highs").solve_mip(problem, MipLimits(gap), None).x
    if x is None:
        raise SolveError("HiGHS found no solution to a model that must have one")
    return x


def create_backend(
    name: str, optional: np.ndarray | None = None, primal: bool = False, presolve: bool = True
) -> Backend:
    """The hints are for HiGHS.

    `optional` columns are seldom used. `primal` says that costs and columns will change more than
    bounds and rows. Without `presolve`, a cold start goes straight to the simplex method.
    """
    if name == "highs":
        from festivpy.solve.backend.highs import Highs
        from festivpy.solve.backend.on_demand import OnDemand

        highs = Highs(primal, presolve)
        return highs if optional is None else OnDemand(highs, optional)
    try:
        from festivpy.solve.backend.gurobi import Gurobi
    except ModuleNotFoundError as error:
        raise InputError(
            "the Gurobi back end needs gurobipy: install the `gurobi` extra "
            '(pip install ".[gurobi]"), or use --solver highs'
        ) from error
    return Gurobi()
