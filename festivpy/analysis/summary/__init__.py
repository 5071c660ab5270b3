"""The summary: one pass over the days, shared by all its sections."""

from collections.abc import Callable
from math import isfinite
from typing import Any

import numpy as np

from festivpy.analysis.summary.forecasts import Forecasts
from festivpy.analysis.summary.fuel import Demand, Fuel, Water
from festivpy.analysis.summary.penalty_prices import PenaltyPrices
from festivpy.analysis.summary.reliability import Reliability
from festivpy.analysis.summary.reserves import Reserves
from festivpy.analysis.summary.runs import Period, Seams, Stages
from festivpy.analysis.summary.section import Section
from festivpy.analysis.summary.settlement import Settlement
from festivpy.analysis.summary.totals import Commitment, Costs, Energy
from festivpy.cube.store import Day, Store
from festivpy.hooks import Hook, gathered

_SECTIONS = (
    Period,
    Costs,
    Energy,
    Water,
    Demand,
    Fuel,
    Stages,
    Commitment,
    Reserves,
    PenaltyPrices,
    Forecasts,
    Reliability,
    Settlement,
    Seams,
)


def summarise(store: Store, *others: Callable[[Day], None]) -> dict[str, Any]:
    """The summary. `others` are also called with each day, so that it is decompressed once."""
    sections: list[Section] = [section(store) for section in _SECTIONS]
    sections += gathered(Hook.SUMMARY, store)
    for day in store.days():
        for section in sections:
            section.add(day)
        for add in others:
            add(day)
    summary: dict[str, Any] = {}
    for section in sections:
        for key, value in section.result().items():
            summary[key] = summary[key] | value if key in summary else value
    return plain_json(summary)


def plain_json(value: Any) -> Any:
    """JSON has no NumPy types, and no NaN or infinity."""
    if isinstance(value, dict):
        return {str(key): plain_json(item) for key, item in value.items()}
    if isinstance(value, list):
        return [plain_json(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value + 0.0 if isfinite(value) else None  # the sum turns -0.0 into 0.0
    return value
