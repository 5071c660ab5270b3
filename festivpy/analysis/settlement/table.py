"""Suppliers' accounts over the whole period, by unit, fuel, zone or product."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from festivpy.analysis.measures import delivered_mw
from festivpy.analysis.settlement.forgone import forgone_profit
from festivpy.analysis.settlement.statement import Statement
from festivpy.cube.store import Day, Store
from festivpy.errors import InputError

_PRODUCT_MEASURES = ("revenue", "offer_cost", "lost_opportunity", "profit")


def settlement_table(store: Store, by: str) -> pd.DataFrame:
    if by not in ("unit", "fuel", "zone", "product"):
        raise InputError(f"settlement is by 'unit', 'fuel', 'zone' or 'product', not {by!r}")
    system = store.system
    sums: defaultdict[str, Any] = defaultdict(float)
    for day in store.days():
        for column, values in _accounts(day).items():
            sums[column] += values
    table = pd.DataFrame(sums, index=pd.Index(system.unit, name="unit"))
    if by == "unit":
        return table
    if by == "product":
        rows = [[table[f"{m}:{p}"].sum() for m in _PRODUCT_MEASURES] for p in system.product]
        return pd.DataFrame(rows, pd.Index(system.product, name=by), _PRODUCT_MEASURES, float)
    groups = system.fuel_or_kind if by == "fuel" else system.zone[system.unit_zone]
    return table.groupby(groups).sum().rename_axis(by)


def _accounts(day: Day) -> dict[str, np.ndarray]:
    statement, last = Statement(day), day.store.last
    columns: defaultdict[str, Any] = defaultdict(float)
    columns["energy_mwh"] = delivered_mw(day, last).sum(axis=0) * last.step_hours
    earned: defaultdict[str | None, Any] = defaultdict(float)
    for line in statement.lines:
        if line.party == "suppliers":
            columns[f"{line.name}_revenue"] += line.dollars
            earned[line.product] += line.dollars
    columns.setdefault("reserves_revenue", np.zeros(len(day.system.unit)))
    for_energy = sum(line.dollars for line in statement.lines if line.for_energy)
    columns.update(
        revenue=statement.revenue,
        uplift=statement.uplift,
        production_cost=statement.production_cost,
        fixed_cost=statement.fixed_cost,
        offer_cost=statement.offer_cost.sum(axis=0),
        cost=statement.cost,
        profit=statement.revenue + statement.uplift - statement.cost,
        energy_profit=for_energy - statement.production_cost,
        lost_opportunity=statement.lost_opportunity.sum(axis=0),
        forgone_profit=forgone_profit(day),
    )
    for k, product in enumerate(day.system.product):
        revenue, offered, lost = (
            earned[product],
            statement.offer_cost[k],
            statement.lost_opportunity[k],
        )
        amounts = revenue, offered, lost, revenue - offered - lost
        columns |= {f"{m}:{product}": a for m, a in zip(_PRODUCT_MEASURES, amounts, strict=True)}
    return columns
