"""The places where a market design joins the core, which names no design itself."""

from enum import Enum
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any


class Hook(Enum):
    """A file in a design's folder, and a name in that file. Each is optional.

    A hook is called for every scenario, and gives nothing where its design is not in use.
    """

    # {table: pydantic model}: further keys of that table. "" is the scenario's top level.
    KEYS = "keys", "KEYS"
    # (spec, tables, dataset, timeline) -> the `[reserves.*]` tables, with the design's own
    RESERVE_TABLES = "reader", "reserve_tables"
    # (case, ScenarioData) -> the case, with the design's data in `case.designs`
    APPLY = "reader", "apply"
    # (case, network, stage) -> the market's `Extension`s for that stage
    BLOCKS = "blocks", "extensions"
    # (case) -> the `Controller`s that carry out each dispatch
    CONTROL = "control", "controllers"
    # The `Variable`s that a run may keep in `RunResult.extra`. By `part_of` they join the core's
    # sums: "lmp" is a part of the price, "withdrawal" is taken at buses besides the load, and
    # "final_power" and "final_energy" are added to the dispatch as its interval ends.
    VARIABLES = "variables", "VARIABLES"
    # (case) -> {dimension: labels}
    DIMENSIONS = "variables", "dimensions"
    # (case) -> (Variable, values) pairs for `/system`
    SYSTEM_FIELDS = "variables", "system_fields"
    # (day) -> settlement `Line`s
    SETTLEMENT = "settlement", "lines"
    # (store) -> summary `Section`s
    SUMMARY = "summary", "sections"
    # (summary) -> (label, value) rows of a comparison
    COMPARISON = "summary", "comparison_rows"
    # (store) -> audit `Check`s
    AUDIT = "audit", "checks"
    # The names of variables with one value per interval that the report's sections draw
    CHARTED = "report", "CHARTED"
    # (RunData) -> report `Section`s
    REPORT = "report", "sections"


@cache
def provided(hook: Hook) -> tuple[Any, ...]:
    """The hook's value from each design that defines it.

    A design's files are imported on first use, so reading a cube loads no solver.
    """
    file, name = hook.value
    paths = (f"festivpy.designs.{d}.{file}" for d in import_module("festivpy.designs").DESIGNS)
    modules = [import_module(path) for path in paths if find_spec(path)]
    return tuple(getattr(module, name) for module in modules if hasattr(module, name))


def gathered(hook: Hook, *arguments: Any) -> list[Any]:
    """Everything that the designs' functions yield for these arguments."""
    return [item for function in provided(hook) for item in function(*arguments)]
