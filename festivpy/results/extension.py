"""How a market design adds its own variables, summary, settlement and audit to the results."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

from festivpy.results.catalogue import VARIABLES, Variable

if TYPE_CHECKING:
    from festivpy.inputs.case import Case
    from festivpy.results.audit.report import Check
    from festivpy.results.settlement.lines import Line
    from festivpy.results.store import Day, Store
    from festivpy.results.summary.section import Section

# Modules with an `EXTENSION`. They are named, not imported, because they import the store.
MODULES = ("festivpy.results.scarcity", "festivpy.results.security", "festivpy.results.flexibility")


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
