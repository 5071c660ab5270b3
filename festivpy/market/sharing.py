"""Which awards compete for the same room on a unit."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from pyomo.core import quicksum

from festivpy.market.model import StageModel


def claims(m: StageModel, held: Mapping[str, Any]) -> list[Any]:
    """One sum per largest set of awards in which no two share capacity; `[0]` for no award."""
    groups = exclusive_groups(m, held)
    return [quicksum(held[name] for name in group) for group in groups]


def exclusive_groups(m: StageModel, held: Mapping[str, Any]) -> tuple[tuple[str, ...], ...]:
    """The largest sets of these products in which no two share capacity."""
    return _groups(tuple(held), frozenset(m.sharing))


@cache
def _groups(
    names: tuple[str, ...], sharing: frozenset[frozenset[str]]
) -> tuple[tuple[str, ...], ...]:
    groups = {frozenset(names)}
    for pair in sharing:
        split = {group - {name} for group in groups if pair <= group for name in pair}
        groups = {group for group in groups if not pair <= group} | split
    largest = [group for group in groups if not any(group < other for other in groups)]
    return tuple(sorted(tuple(name for name in names if name in group) for group in largest))
