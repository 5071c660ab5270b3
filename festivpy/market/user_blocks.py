"""A scenario's own Pyomo blocks. What they are given is promised in docs/how-to/extending.md."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from pyomo.core import Block, Constraint, Objective
from pyomo.repn import generate_standard_repn

from festivpy.errors import InputError, failure
from festivpy.market.model import StageModel


class UnitData(NamedTuple):
    name: str
    bus: str
    kind: str
    fuel: str
    p_min_mw: float
    p_max_mw: float
    extra: Mapping[str, str | float]


class MarketView:
    """A stage's model by names, and no more of it than will stay."""

    def __init__(self, m: StageModel) -> None:
        self.stage, self.steps, self.step_hours = m.stage.name, m.steps, m.step_hours
        self.units = tuple(
            UnitData(*(getattr(u, key) for key in UnitData._fields)) for u in m.units
        )
        self.power = {(m.units[g].name, t): mw for (g, t), mw in m.power.items()}
        self._costs: list[Any] = []

    def add_cost(self, dollars: Any) -> None:
        self._costs.append(dollars)


def add_user_blocks(m: StageModel) -> None:
    for position, function in enumerate(m.case.blocks):
        # A block of its own, so that the user's names can never meet ours.
        block, market = Block(concrete=True), MarketView(m)
        m.add_component(f"user_{position}", block)
        try:
            function(block, market)
        except Exception as error:
            file = getattr(getattr(function, "__code__", None), "co_filename", "a block")
            raise InputError(f"market.blocks: {failure(error, file)}") from error
        _check(function, block, market._costs)
        for dollars in market._costs:
            m.add_cost(dollars)


def _check(function: Callable[..., None], block: Block, costs: list[Any]) -> None:
    where = f"market.blocks: {getattr(function, '__name__', 'a block')}"
    if list(block.component_objects(Objective)):
        raise InputError(f"{where}: a block has no Objective; call market.add_cost instead")
    rows = block.component_data_objects(Constraint, active=True)
    named = [(f"constraint {row.local_name}", row.body) for row in rows]
    for what, expression in [*named, *(("a cost", dollars) for dollars in costs)]:
        try:
            is_linear = generate_standard_repn(expression, quadratic=False).is_linear()
        except (AttributeError, TypeError, ValueError):
            is_linear = False
        if not is_linear:
            raise InputError(f"{where}: {what} is not a linear expression")
