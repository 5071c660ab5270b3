"""Settlement of deliverable reserve, and the summary's `security` and `deliverability`."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from festivpy.analysis.settlement.lines import Line
from festivpy.analysis.settlement.lines import two_settlements
from festivpy.cube.store import Day
from festivpy.cube.store import Store
from festivpy.analysis.summary.section import Section
from festivpy.system.timeline import Stage

LIMITS = ("interface", "contingency", "regulation", "contingency_reserve", "short_term_reserve")
CONGESTION_PARTS = ("lines", "regulation", "contingency_reserve", "short_term_reserve")


def deliverability_lines(day: Day) -> Iterator[Line]:
    """Load pays for where reserve is held, as it does for the reserve itself."""
    store, name = day.store, "deliverability_price"
    if not (store.has(store.first, name) or store.has(store.last, name)):
        return

    def award_mw(stage: Stage) -> np.ndarray:
        return day.binding(stage, "reserve")

    def price(stage: Stage) -> np.ndarray:
        return day.binding(stage, name) if store.has(stage, name) else 0 * award_mw(stage)

    revenue = two_settlements(day, award_mw, price)
    for product, dollars in zip(day.system.product.tolist(), revenue, strict=True):
        yield Line("suppliers", "deliverability", dollars, product)
        yield Line("load", "deliverability", dollars.sum(), product)


def sections(store: Store) -> Iterator[Section]:
    if "is_contingency" in store.system:
        yield Limits(store)
    if store.has(store.last, "violation"):
        yield Deliverability(store)


class Limits(Section):
    def add(self, day: Day) -> None:
        last = self.last
        if self.store.has(last, "cost_security"):
            self.sums["penalties"] += day.binding(last, "cost_security").sum()
        for kind in (kind for kind in LIMITS if self.store.has(last, f"{kind}_overload")):
            self.sums[kind] += day.binding(last, f"{kind}_overload").sum() * last.step_hours

    def result(self) -> dict[str, Any]:
        security = {
            "penalties": self.sums.get("penalties", 0.0),
            "overload_mwh": {kind: self.sums[kind] for kind in LIMITS if kind in self.sums},
            "contingencies": int(self.system.is_contingency.sum()),
            "radial_lines": self.system.line[self.system.is_radial].tolist(),
        }
        return {"security": security}


class Deliverability(Section):
    def add(self, day: Day) -> None:
        violation_mw, sums = day.binding(self.last, "violation"), self.sums
        sums["mwh"] += violation_mw.sum() * self.last.step_hours
        sums["squares"] += (violation_mw**2).sum() * self.last.step_hours
        sums["most"] = max(sums["most"], violation_mw.max())

    def result(self) -> dict[str, Any]:
        mean_mw = self.sums["mwh"] / self.hours
        deliverability = {
            "violation_mwh": self.sums["mwh"],
            "mean_violation_mw": mean_mw,
            "std_violation_mw": max(self.sums["squares"] / self.hours - mean_mw**2, 0) ** 0.5,
            "max_violation_mw": self.sums["most"],
        }
        return {"deliverability": deliverability}
