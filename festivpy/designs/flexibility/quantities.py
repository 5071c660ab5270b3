"""Awards, prices and forecasts of one day, in one form for both products."""

import numpy as np

from festivpy.cube.static import Static
from festivpy.cube.store import Day
from festivpy.designs.flexibility.data import IMBALANCE_RESERVES, QUANTILES, output_levels_mw
from festivpy.designs.flexibility.variables import product_of
from festivpy.system.timeline import Stage

SOLD_MW = 1e-6  # less than this is the solver's rounding


def reserve_positions(system: Static) -> list[int]:
    return [system.product.tolist().index(name) for name in IMBALANCE_RESERVES]


def awards_mw(day: Day) -> np.ndarray:
    """(interval, side, unit) on the first stage's grid."""
    first, product = day.store.first, product_of(day.store)
    if product == "options":
        return day.binding(first, "option_sold").sum(axis=2)
    if product == "imbalance_reserves":
        return day.binding(first, "reserve")[:, reserve_positions(day.system)]
    return np.zeros((len(day.binding(first, "power")), 2, len(day.system.unit)))


def day_ahead_prices(day: Day) -> np.ndarray:
    """(interval, side). For options, the highest among the tiers with trade; NaN if none has."""
    first = day.store.first
    if product_of(day.store) == "imbalance_reserves":
        return day.binding(first, "reserve_price")[:, reserve_positions(day.system), 0]
    traded = day.binding(first, "option_sold").sum(axis=3) > SOLD_MW
    return np.fmax.reduce(np.where(traded, day.binding(first, "option_price"), np.nan), axis=2)


def real_time_prices(day: Day) -> np.ndarray:
    """(interval, bus): what energy is paid in the last stage."""
    last = day.store.last
    adder = day.binding(last, "ordc_adder")[:, None] if day.store.has(last, "ordc_adder") else 0.0
    return day.binding(last, "lmp") + adder


def buyer_levels_mw(system: Static, quantiles_mw: np.ndarray) -> np.ndarray:
    """(..., percentile, buyer) output, from a (..., quantity, percentile) forecast."""
    by_quantity = np.moveaxis(quantiles_mw, (-2, -1), (0, 1))
    levels_mw = [
        output_levels_mw(by_quantity[system.quantity.tolist().index(name)], holds_load)
        for name, holds_load in zip(system.buyer, system.buyer_holds_load, strict=True)
    ]
    return np.moveaxis(np.stack(levels_mw), (0, 1), (-1, -2))


def buyer_output_mw(system: Static, unit_mw: np.ndarray, load_mw: np.ndarray) -> np.ndarray:
    """(..., buyer) from (..., unit) and (..., bus) arrays."""
    return (
        unit_mw @ system.buyer_holds.T - load_mw.sum(axis=-1)[..., None] * system.buyer_holds_load
    )


def net_load_quantiles_mw(day: Day) -> np.ndarray:
    """(interval, percentile) on the first stage's grid."""
    return day.binding(day.store.first, QUANTILES)[:, -1]


def net_load_mw(day: Day, stage: Stage, renewables: str) -> np.ndarray:
    """Load less the renewables' "available" or "power", by the stage's binding intervals."""
    return day.binding(stage, "load").sum(axis=1) - day.binding(stage, renewables) @ (
        day.system.renewable
    )
