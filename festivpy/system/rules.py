"""Market-wide prices of slack, and how hard the solver tries."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Penalties:
    """In $/MWh."""

    load_shed: float = 9000.0
    surplus: float = 1000.0
    line_overload: float = 5000.0
    storage_target: float | None = None  # None: just above the most expensive energy in the fleet


@dataclass(frozen=True)
class SolverSettings:
    name: Literal["highs", "gurobi"] = "highs"
    gap: float = 0.005
    time_limit_s: float | None = None  # per run
