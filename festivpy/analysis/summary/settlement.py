"""The totals of settlement."""

from collections import defaultdict
from typing import Any

import numpy as np

from festivpy.analysis.settlement.forgone import forgone_profit
from festivpy.analysis.settlement.statement import Statement
from festivpy.analysis.summary.section import Section
from festivpy.cube.store import Day, Store

_TOTALS = {
    "load_payments": "load",
    "generator_revenue": "suppliers",
    "operator_flexibility_balance": "operator",
}


class Settlement(Section):
    """`load_payments` is the sum of the other totals but `lost_opportunity`, which nobody pays."""

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self.lines: dict[str, defaultdict[str, float]] = defaultdict(lambda: defaultdict(float))

    def add(self, day: Day) -> None:
        statement = Statement(day)
        for key, party in _TOTALS.items():
            self.sums[key] += statement.total(party)
        self.sums["uplift"] += statement.uplift.sum()
        for line in statement.lines:
            if line.party == "network":  # congestion rent, and any rent that a design adds
                self.sums[line.name] += np.sum(line.dollars)
            self.lines[line.party][line.name] += np.sum(line.dollars)
        self.sums["lost_opportunity"] += forgone_profit(day).sum()

    def result(self) -> dict[str, Any]:
        return {"settlement": self.sums, "settlement_lines": self.lines}
