"""The mean of ERCOT's adder."""

from collections.abc import Iterator
from typing import Any

from festivpy.analysis.summary.section import Section
from festivpy.cube.store import Day, Store


def sections(store: Store) -> Iterator[Section]:
    if "ordc_voll" in store.system:
        yield MeanAdder(store)


class MeanAdder(Section):
    def add(self, day: Day) -> None:
        load_mw = day.binding(self.last, "load").sum(axis=1)
        self.sums["value"] += load_mw @ day.binding(self.last, "ordc_adder")
        self.sums["weight"] += load_mw.sum()

    def result(self) -> dict[str, Any]:
        weight = self.sums["weight"]
        return {"prices": {"mean_ordc_adder": self.sums["value"] / weight if weight else None}}
