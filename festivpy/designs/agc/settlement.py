"""The payment for mileage, which load bears."""

from collections.abc import Iterator

from festivpy.analysis.settlement.lines import Line
from festivpy.cube.store import Day
from festivpy.designs.agc.steps import has_agc


def lines(day: Day) -> Iterator[Line]:
    if has_agc(day.store) and day.system.agc_mileage_price:
        mileage_mw = day.binding(day.store.last, "mileage").sum(axis=0, dtype=float)
        dollars = day.system.agc_mileage_price * mileage_mw
        yield Line("suppliers", "mileage", dollars)
        yield Line("load", "mileage", dollars.sum())
