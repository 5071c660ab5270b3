"""Settlement of deliverable reserve."""

from collections.abc import Iterator

import numpy as np

from festivpy.analysis.settlement.lines import Line, settled_reserve_mw, two_settlements
from festivpy.cube.store import Day
from festivpy.system.timeline import Stage


def lines(day: Day) -> Iterator[Line]:
    """Load pays for where reserve is held, as it does for the reserve itself."""
    store, name = day.store, "deliverability_price"
    if not (store.has(store.first, name) or store.has(store.last, name)):
        return

    def award_mw(stage: Stage) -> np.ndarray:
        return settled_reserve_mw(day, stage)

    def price(stage: Stage) -> np.ndarray:
        return day.binding(stage, name) if store.has(stage, name) else 0 * award_mw(stage)

    revenue = two_settlements(day, award_mw, price)
    for product, dollars in zip(day.system.product.tolist(), revenue, strict=True):
        yield Line("suppliers", "deliverability", dollars, product)
        yield Line("load", "deliverability", dollars.sum(), product)
