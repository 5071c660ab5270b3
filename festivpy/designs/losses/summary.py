"""The energy lost on AC lines and DC links."""

from collections.abc import Iterator, Mapping
from typing import Any

from festivpy.analysis.summary.section import Section
from festivpy.cube.store import Day, Store


def comparison_rows(summary: Mapping[str, Any]) -> Iterator[tuple[str, float | None]]:
    yield "Loss surplus ($)", summary.get("settlement", {}).get("loss_surplus")


def sections(store: Store) -> Iterator[Section]:
    if store.has(store.last, "losses"):
        yield Losses(store)
    elif store.system.loss_share.any() and store.has(store.last, "flow"):
        yield Losses(store)  # lossy links need no `system.losses`


class Losses(Section):
    def add(self, day: Day) -> None:
        system, hours, flow_mw = day.system, self.last.step_hours, day.binding(self.last, "flow")
        if self.store.has(self.last, "losses"):
            self.sums["ac"] += day.binding(self.last, "losses").sum() * hours
        self.sums["dc"] += (flow_mw @ system.loss_share).sum() * hours

    def result(self) -> dict[str, Any]:
        sums = self.sums
        return {
            "energy_mwh": {"losses": sums["ac"] + sums["dc"]},
            "losses": {"ac_lines_mwh": sums["ac"], "dc_links_mwh": sums["dc"]},
        }
