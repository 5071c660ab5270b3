"""Flexibility's lines in the day's settlement."""

from collections.abc import Iterator

from festivpy.analysis.settlement.lines import Line
from festivpy.cube.store import Day
from festivpy.designs.flexibility.payments import Receipts, payments
from festivpy.designs.flexibility.variables import product_of


def lines(day: Day) -> Iterator[Line]:
    product = product_of(day.store)
    if product == "options":
        premiums, payoffs = payments(day)
        yield from _lines("option_premiums", premiums)
        yield from _lines("option_payoffs", payoffs, own_risk=True)
    elif product == "imbalance_reserves":
        awards, charges = payments(day)
        # The reserve lines have paid the sellers and billed load. This cost is the operator's.
        yield Line("load", "reserves", -awards.sellers.sum())
        yield Line("operator", "reserves", awards.operator.sum())
        yield from _lines("imbalance_charges", charges)


def _lines(name: str, receipts: Receipts, own_risk: bool = False) -> Iterator[Line]:
    dollars = (receipts.sellers + receipts.renewables).sum(axis=(0, 1))
    yield Line("suppliers", name, dollars, own_risk=own_risk)
    yield Line("load", name, -receipts.load.sum())
    yield Line("operator", name, receipts.operator.sum())
