"""What flexibility products add to the cube."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import nan
from typing import Any

import numpy as np

from festivpy.cube.catalogue import Variable
from festivpy.cube.store import Store
from festivpy.designs.flexibility.data import POINT, QUANTILES, SIDES, Seller, flexibility_of
from festivpy.forecasts.columns import group_of
from festivpy.forecasts.error_history import QUANTITIES
from festivpy.system.case import Case

_TIER = ("step", "side", "tier")

VARIABLES = tuple(
    Variable(name, dims, units, meaning, needed=True)
    for name, dims, units, meaning in (
        (POINT, ("step", "quantity"), "MW", "point forecast of the system total"),
        (QUANTILES, ("step", "quantity", "percentile"), "MW", "probabilistic forecast"),
        ("option_sold", (*_TIER, "unit"), "MW", "Flexibility Options sold"),
        ("option_bought", (*_TIER, "buyer"), "MW", "Flexibility Options bought"),
        ("self_hedged", (*_TIER, "buyer"), "MW", "part of the tier left without options"),
        ("option_price", _TIER, "$/MWh", "dual of the tier's balance"),
    )
)
VARIABLES += (
    Variable(
        "above_forecast",
        ("step", "unit"),
        "MW",
        "schedule above the point forecast",
        needed=True,
        part_of="available",
    ),
)


def product_of(store: Store) -> str | None:
    """None if the scenario has no `[flexibility]`."""
    return str(store.system.flexibility) if "flexibility" in store.system else None


def dimensions(case: Case) -> dict[str, Sequence[str]]:
    if (flexibility := flexibility_of(case)) is None:
        return {}
    return {
        "quantity": QUANTITIES,
        "percentile": [f"{percentile:g}" for percentile in flexibility.percentiles],
        "tier": [f"{low:g}-{high:g}" for low, high in pairwise(flexibility.percentiles)],
        "side": SIDES,
        "buyer": [buyer.name for buyer in flexibility.buyers],
    }


def system_fields(case: Case) -> Iterator[tuple[Variable, Any]]:
    if (flexibility := flexibility_of(case)) is None:
        return
    units, buyers = range(len(case.system.units)), flexibility.buyers
    sellers = [flexibility.sellers.get(g, Seller((nan, nan), False)) for g in units]
    yield Variable("flexibility", (), "1", "the product for imbalances", "str"), flexibility.product
    yield Variable("flexibility_response", (), "s", "response time", "i8"), flexibility.response_s
    yield (
        Variable("offers_follow_strikes", (), "1", "1 if real time offers at the strikes", "i1"),
        flexibility.offers_follow_strikes,
    )
    if flexibility.product == "options" or flexibility.offers_follow_strikes:
        meaning = "1: more than their cost curves decides what units produce"
        yield Variable("offers_altered", (), "1", meaning, "i1"), True
    yield (
        Variable("percentile_level", ("percentile",), "%", "the percentile as a number"),
        flexibility.percentiles,
    )
    yield (
        Variable("strike", ("side", "unit"), "$/MWh", "strike price; NaN if not a seller"),
        np.transpose([seller.strikes for seller in sellers]),
    )
    yield (
        Variable("sells_offline", ("unit",), "1", "1 if it may sell while off", "i1"),
        [seller.offline for seller in sellers],
    )
    yield (
        Variable("forecast_group", ("unit",), "1", "wind, solar or other_renewable", "str"),
        [group_of(unit) if unit.kind == "renewable" else "" for unit in case.system.units],
    )
    yield (
        Variable("buyer_holds", ("buyer", "unit"), "1", "1 if the unit is the buyer's", "i1"),
        [np.isin(units, buyer.units) for buyer in buyers],
    )
    yield (
        Variable("buyer_holds_load", ("buyer",), "1", "1 if the load is the buyer's", "i1"),
        [buyer.holds_load for buyer in buyers],
    )
