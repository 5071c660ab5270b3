"""ERCOT's adder, settled like the price of energy."""

from collections.abc import Iterator

import numpy as np

from festivpy.analysis.settlement.lines import Line, energy_lines
from festivpy.cube.store import Day
from festivpy.system.timeline import Stage


def lines(day: Day) -> Iterator[Line]:
    if any(day.store.has(stage, "ordc_adder") for stage in (day.store.first, day.store.last)):
        yield from energy_lines(day, "ordc_adder", lambda stage: _adder(day, stage))


def _adder(day: Day, stage: Stage) -> np.ndarray:
    adder = np.zeros_like(day.binding(stage, "lmp"))
    if day.store.has(stage, "ordc_adder"):
        adder += day.binding(stage, "ordc_adder")[:, None]
    return adder
