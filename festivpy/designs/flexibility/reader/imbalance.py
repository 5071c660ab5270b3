"""Imbalance reserves as a cascade of ordinary reserve products."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from festivpy.designs.flexibility.data import IMBALANCE_RESERVES, Flexibility, output_levels_mw
from festivpy.designs.flexibility.keys import FlexibilitySpec
from festivpy.system.reserves import (
    SYSTEM_ZONE,
    Requirement,
    ReserveDesign,
    ReserveProduct,
    ShortageStep,
)
from festivpy.system.timeline import Stage
from festivpy.tables import Problems


def with_imbalance_reserves(
    design: ReserveDesign, table: FlexibilitySpec, sellers: tuple[int, ...], first: Stage
) -> ReserveDesign:
    """One product per direction takes the awards, and counts toward one product per step."""
    problems, products, requirements = Problems(), [], []
    steps = len(table.percentiles) // 2
    for name, direction, prices, percentiles in (
        (IMBALANCE_RESERVES[0], "up", table.up_prices, table.percentiles[-steps:]),
        (IMBALANCE_RESERVES[1], "down", table.down_prices, table.percentiles[:steps][::-1]),
    ):
        if prices is None or len(prices) != steps:
            listed = ", ".join(f"{percentile:g}" for percentile in percentiles)
            problems.add(
                f"flexibility.{direction}_prices: imbalance reserves need {steps} prices in $/MWh, "
                f"for the steps that end at percentile {listed} of net load"
            )
            continue
        names = [f"{name}_{percentile:g}" for percentile in percentiles]
        common = ReserveProduct(
            name,
            "up" if direction == "up" else "down",
            table.response,
            "online",
            (),
            stages=frozenset([first.name]),
            released=True,
        )
        award = replace(common, eligible=sellers, ramp="swing", counts_toward=names[0])
        products.append(replace(award, providers="any") if direction == "up" else award)
        for step, outer in zip(names, [*names[1:], None], strict=True):
            products.append(replace(common, name=step, counts_toward=outer))
        requirements += _steps(names, prices)
    for product in products:
        if product.name in design.product_index:
            problems.add(f"reserves.{product.name}: imbalance reserves need this name; rename it")
    problems.raise_if_any()
    return replace(
        design,
        products=(*design.products, *products),
        requirements=(*design.requirements, *requirements),
    )


def _steps(names: Sequence[str], prices: Sequence[float]) -> list[Requirement]:
    """A MW short of one step is short of all outer ones too, so each adds only a difference."""
    return [
        Requirement(name, SYSTEM_ZONE, (ShortageStep(price - outer),))
        for name, price, outer in zip(names, prices, [*prices[1:], 0.0], strict=True)
    ]


def step_widths_mw(flexibility: Flexibility, swing_mw: np.ndarray) -> np.ndarray:
    """(requirement, step), from (quantity, percentile, step) distances to the point forecast."""
    output_mw = np.sum(
        [output_levels_mw(swing_mw[b.quantity], b.holds_load) for b in flexibility.buyers], axis=0
    )
    steps = len(flexibility.percentiles) // 2
    sides_mw = np.maximum([-output_mw[:steps][::-1], output_mw[-steps:]], 0.0)
    return np.diff(sides_mw, axis=1, prepend=0.0).reshape(2 * steps, -1)
