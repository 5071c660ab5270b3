"""The search for whole-numbered solutions, and their prices."""

from festivpy.solve.search.solver import Solution, Solver

__all__ = ["Solution", "Solver"]
