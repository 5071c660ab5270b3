"""What the search needs from a solver."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np
from scipy import sparse

from festivpy.errors import SolveError

_SETUP_ITERATIONS = 30  # what a warm solve costs before its first iteration
_OVERHEAD_SIZE = 2_000  # rows and columns' worth of fixed cost, which dominates small models


class LimitReached(SolveError):
    """The search has spent all that it may."""


class OutOfEffort(LimitReached):
    def __init__(self, *message: str) -> None:
        default = "the solver found no solution within its bound on effort; set `solver.time_limit`"
        super().__init__(*(message or [default]))


class OutOfTime(LimitReached):
    def __init__(self, *message: str) -> None:
        default = "the solver found no solution within `solver.time_limit`"
        super().__init__(*(message or [default]))


class Infeasible(SolveError):
    def __init__(self, *message: str) -> None:
        default = "the model is infeasible (a hard requirement or a user block cannot be met)"
        super().__init__(*(message or [default]))


class CutOff(Infeasible):
    """Nothing costs less than the cutoff, as the duals of the solve prove."""


class Unsolved(SolveError):
    """The solver gave no answer, for numerical reasons."""


class Unbounded(SolveError):
    def __init__(self, *message: str) -> None:
        default = "the model is unbounded (a user block's variable lowers the cost without end)"
        super().__init__(*(message or [default]))


class Allowance(NamedTuple):
    seconds: float
    work: float


class Bounds(NamedTuple):
    lower: np.ndarray
    upper: np.ndarray
    row_lower: np.ndarray
    row_upper: np.ndarray

    def work(self, iterations: float) -> float:
        """Simplex iterations times the rows and columns that they pass over.

        Unlike time, it is the same on every machine. A core does very roughly 2e8 in a second.
        """
        size = len(self.lower) + len(self.row_lower) + _OVERHEAD_SIZE
        return (iterations + _SETUP_ITERATIONS) * size

    def of_rows(self, rows: np.ndarray) -> "Bounds":
        return self._replace(row_lower=self.row_lower[rows], row_upper=self.row_upper[rows])

    def of_columns(self, columns: np.ndarray) -> "Bounds":
        return self._replace(lower=self.lower[columns], upper=self.upper[columns])

    def within(
        self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray | None = None
    ) -> "Bounds":
        """With these columns also held between two values, or at one."""
        low, high = self.lower.copy(), self.upper.copy()
        low[columns] = np.maximum(low[columns], lower)
        high[columns] = np.minimum(high[columns], lower if upper is None else upper)
        return self._replace(lower=low, upper=high)

    def with_rows(self, first: int, lower: np.ndarray, upper: np.ndarray) -> "Bounds":
        """With other bounds on a run of rows."""
        low, high = self.row_lower.copy(), self.row_upper.copy()
        low[first : first + len(lower)], high[first : first + len(lower)] = lower, upper
        return self._replace(row_lower=low, row_upper=high)

    def extended(self, *added: np.ndarray) -> "Bounds":
        return Bounds(*map(np.concatenate, zip(self, added, strict=True)))


@dataclass(frozen=True)
class Problem:
    cost: np.ndarray
    matrix: sparse.csr_array
    bounds: Bounds
    integer: np.ndarray


class MipLimits(NamedTuple):
    gap: float  # absolute
    seconds: float = np.inf
    nodes: float = np.inf
    progress: Callable[[float, float], None] | None = None  # is told the best cost and the bound


class MipResult(NamedTuple):
    x: np.ndarray | None  # None if infeasible, or if a limit came first
    bound: float  # infinite if infeasible
    nodes: int


class Backend(Protocol):
    """One linear program that stays alive between solves, and one-off MIPs."""

    branches_well: bool  # its own MIP search beats ours
    work: float  # of the last solve

    def load(self, cost: np.ndarray, matrix: sparse.csr_array) -> None:
        """Replace the linear program, forgetting every earlier solve."""

    def set_cost(self, cost: np.ndarray) -> None: ...

    def extend(self, cost: np.ndarray, columns: sparse.csc_array, rows: sparse.csr_array) -> None:
        """Append columns with entries in the existing rows, then rows over all columns."""

    def set_entries(self, rows: np.ndarray, columns: np.ndarray, values: np.ndarray) -> None:
        """Change single coefficients of the matrix."""

    def keep_rows(self, kept: np.ndarray) -> None:
        """Delete the rows that are False in this mask."""

    def solve(self, bounds: Bounds, allowance: Allowance, cutoff: float) -> np.ndarray:
        """The optimal point, warm-started. May call a cost above `cutoff` `Infeasible`."""

    def duals(self) -> np.ndarray:
        """Of the last solve: the change in cost per unit of each row's bound."""

    def solve_mip(self, problem: Problem, limits: MipLimits, start: np.ndarray | None) -> MipResult:
        """Search until the gap is proven or a limit is reached."""

    def write(self, problem: Problem, names: list[str], path: Path) -> None: ...
