"""The summary: one pass over the days, shared by all its sections."""

from collections.abc import Callable
from math import isfinite
from typing import Any

import numpy as np

from festivpy.results.extension import extensions
from festivpy.results.store import Day, Store
from festivpy.results.summary.forecasts import Forecasts
from festivpy.results.summary.reliability import Reliability
from festivpy.results.summary.reserves import Reserves
from festivpy.results.summary.runs import Period, Seams, Stages
from festivpy.results.summary.section import Section
from festivpy.results.summary.settlement import Settlement
from festivpy.results.summary.totals import Commitment, Costs, Energy

_SECTIONS = (
    Period,
    Costs,
    Energy,
    Stages,
    Commitment,
    Reserves,
    Forecasts,
    Reliability,
    Settlement,
    Seams,
)


def summarise(store: Store, *others: Callable[[Day], None]) -> dict[str, Any]:
    """`others` are shown each day too, as decompressing it is most of the work."""
    sections: list[Section] = [section(store) for section in _SECTIONS]
    sections += [section for extension in extensions() for section in extension.sections(store)]
    for day in store.days():
        for section in sections:
            section.add(day)
        for add in others:
            add(day)
    summary: dict[str, Any] = {}
    for section in sections:
        for key, value in section.result().items():
            summary[key] = summary[key] | value if key in summary else value
    return _plain(summary)


def _plain(value: Any) -> Any:
    """JSON has no NumPy types, and no NaN or infinity."""
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value + 0.0 if isfinite(value) else None  # the sum turns -0.0 into 0.0
    return value
