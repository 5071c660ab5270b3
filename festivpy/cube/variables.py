"""The variables that a stage may have: the core's and the market designs'."""

from functools import cache

from festivpy.cube.catalogue import VARIABLES, Variable
from festivpy.hooks import Hook, provided


@cache
def stage_variables() -> dict[str, Variable]:
    added = (variable for own in provided(Hook.VARIABLES) for variable in own)
    return {variable.name: variable for variable in (*VARIABLES, *added)}


@cache
def parts_of(total: str) -> list[str]:
    """The designs' variables that make up a part of this quantity."""
    return [name for name, variable in stage_variables().items() if variable.part_of == total]
