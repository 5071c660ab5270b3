"""A scenario's own Pyomo blocks. What they are given is promised in docs/how-to/extending.md."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from pyomo.core import Block

from festivpy.errors import InputError, failure
from festivpy.market.model import StageModel
from festivpy.market.user_rows import Unsupported, check_components, check_costs, take_rows


class UnitData(NamedTuple):
    name: str
    bus: str
    kind: str
    fuel: str
    p_min_mw: float
    p_max_mw: float
    extra: Mapping[str, str | float]


class MarketView:
    """The public part of a stage's model, which a user's block sees. Units go by name."""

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
        # A block of its own, so that the user's names cannot clash with ours.
        block, market = Block(concrete=True), MarketView(m)
        m.add_component(f"user_{position}", block)
        where = f"market.blocks: {getattr(function, '__name__', 'a block')}"
        try:
            with _pyomo_log_off():
                function(block, market)
                check_components(block)
                rows = take_rows(block)
                check_costs(market._costs, rows.values(), block)
        except Unsupported as error:
            raise InputError(f"{where}: {error}") from None
        except Exception as error:
            file = getattr(getattr(function, "__code__", None), "co_filename", "a block")
            raise InputError(f"{where}: {failure(error, file)}") from error
        m.add_rows(f"user_{position}_rows", rows)
        for dollars in market._costs:
            m.add_cost(dollars)


@contextmanager
def _pyomo_log_off() -> Iterator[None]:
    """Pyomo logs an error to standard output before it raises it, and we report what it raises."""
    loggers = [logging.getLogger(name) for name in ("pyomo.core", "pyomo.common.numeric_types")]

    def below_error(record: logging.LogRecord) -> bool:
        return record.levelno < logging.ERROR

    for logger in loggers:
        logger.addFilter(below_error)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(below_error)
