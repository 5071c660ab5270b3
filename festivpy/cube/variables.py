"""How a market design adds its own variables, summary, settlement and audit to the results."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

from festivpy.cube.catalogue import VARIABLES
from festivpy.cube.catalogue import Variable

if TYPE_CHECKING:
    from festivpy.system.case import Case
    from festivpy.audit.findings import Check
    from festivpy.analysis.settlement.lines import Line
    from festivpy.cube.store import Day
    from festivpy.cube.store import Store
    from festivpy.analysis.summary.section import Section

# Modules with an `EXTENSION`. They are named, not imported, because they import the store.
MODULES = ("festivpy.results.scarcity", "festivpy.designs.security", "festivpy.designs.flexibility")


@dataclass(frozen=True)
class Extension:
    """Every hook is called for every scenario, and yields nothing where it does not apply."""

    variables: tuple[Variable, ...] = ()  # stored for the stages whose runs have them
    dimensions: Callable[[Case], Mapping[str, Sequence[str]]] = lambda case: {}  # labels by name
    system: Callable[[Case], Iterable[tuple[Variable, Any]]] = lambda case: ()
    sections: Callable[[Store], Iterable[Section]] = lambda store: ()
    lines: Callable[[Day], Iterable[Line]] = lambda day: ()
    checks: Callable[[Store], Iterable[Check]] = lambda store: ()


@cache
def extensions() -> tuple[Extension, ...]:
    return tuple(import_module(module).EXTENSION for module in MODULES)


def stage_variables() -> dict[str, Variable]:
    added = (variable for extension in extensions() for variable in extension.variables)
    return {variable.name: variable for variable in (*VARIABLES, *added)}
