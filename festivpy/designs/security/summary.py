"""The summary's `security` and `deliverability`."""

from collections.abc import Iterator, Mapping
from typing import Any

from festivpy.analysis.summary.section import Section
from festivpy.cube.store import Day, Store

LIMITS = ("interface", "contingency", "regulation", "contingency_reserve", "short_term_reserve")
CONGESTION_PARTS = ("lines", "regulation", "contingency_reserve", "short_term_reserve")


def comparison_rows(summary: Mapping[str, Any]) -> Iterator[tuple[str, float | None]]:
    yield "Undeliverable reserve (MWh)", summary.get("deliverability", {}).get("violation_mwh")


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
