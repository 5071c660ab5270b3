"""A compiled model as a linear program that stays alive from one solve to the next."""

from festivpy.solve.program.program import Watched

__all__ = ["Watched"]
