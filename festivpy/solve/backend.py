"""What the search needs from a solver."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np
from scipy import sparse

from festivpy.errors import InputError, SolveError


class OutOfTime(SolveError):
    def __init__(self, *message: str) -> None:
        default = "the solver found no solution within `solver.time_limit`"
        super().__init__(*(message or [default]))


class Infeasible(SolveError):
    def __init__(self, *message: str) -> None:
        default = "the model is infeasible (a hard requirement or a user block cannot be met)"
        super().__init__(*(message or [default]))


class Bounds(NamedTuple):
    lower: np.ndarray
    upper: np.ndarray
    row_lower: np.ndarray
    row_upper: np.ndarray


@dataclass(frozen=True)
class Problem:
    cost: np.ndarray
    matrix: sparse.csr_array
    bounds: Bounds
    integer: np.ndarray


class MipResult(NamedTuple):
    x: np.ndarray | None  # None if infeasible, or if time ran out first
    bound: float  # infinite if infeasible


class Backend(Protocol):
    """One linear program that stays alive between solves, and one-off MIPs."""

    def load(self, cost: np.ndarray, matrix: sparse.csr_array) -> None:
        """Replace the linear program, forgetting every earlier solve."""

    def extend(self, cost: np.ndarray, columns: sparse.csc_array, rows: sparse.csr_array) -> None:
        """Append columns with entries in the existing rows, then rows over all columns."""

    def solve(self, bounds: Bounds, seconds: float) -> np.ndarray:
        """The optimal point, warm-started. Raises `Infeasible`, `OutOfTime` or `SolveError`."""

    def duals(self) -> np.ndarray:
        """Of the last solve: the change in cost per unit of each row's bound."""

    def solve_mip(
        self, problem: Problem, gap: float, seconds: float, start: np.ndarray | None, nodes: int
    ) -> MipResult:
        """Search to an absolute gap, through at most `nodes` nodes if that is positive."""

    def write(self, problem: Problem, names: list[str], path: Path) -> None: ...


def create_backend(name: str) -> Backend:
    if name == "highs":
        from festivpy.solve.highs import Highs

        return Highs()
    try:
        from festivpy.solve.gurobi import Gurobi
    except ModuleNotFoundError as error:
        raise InputError(
            "the Gurobi back end needs gurobipy: install the `gurobi` extra "
            '(pip install ".[gurobi]"), or use --solver highs'
        ) from error
    return Gurobi()
