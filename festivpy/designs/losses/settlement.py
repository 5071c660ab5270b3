"""The loss surplus: marginal losses are twice the average ones, so their prices collect more."""

from collections.abc import Iterator
from functools import partial

from festivpy.analysis.links import withdrawal
from festivpy.analysis.settlement.lines import Line, two_settlements
from festivpy.cube.store import Day


def lines(day: Day) -> Iterator[Line]:
    if not day.store.has(day.store.last, "lmp_loss"):
        return
    flow, taken, lmp = (partial(day.binding, name=name) for name in ("flow", "loss_load", "lmp"))
    spread = -withdrawal(day.system).T
    collected = two_settlements(day, flow, lambda stage: day.binding(stage, "lmp_loss") @ spread)
    yield Line("network", "loss_surplus", collected.sum() - two_settlements(day, taken, lmp).sum())
