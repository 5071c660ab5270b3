"""Who pays whom for flexibility, interval by interval. Each party is settled separately."""

from typing import NamedTuple

import numpy as np

from festivpy.cube.static import Static
from festivpy.cube.store import Day
from festivpy.designs.flexibility.data import QUANTILES, SIGN, exercise_probability
from festivpy.designs.flexibility.quantities import (
    awards_mw,
    buyer_levels_mw,
    buyer_output_mw,
    day_ahead_prices,
    real_time_prices,
)
from festivpy.designs.flexibility.variables import product_of


class Receipts(NamedTuple):
    """$ received, negative if paid. Arrays begin with (last stage's interval, side)."""

    sellers: np.ndarray  # over unit
    renewables: np.ndarray  # over unit
    load: np.ndarray

    @property
    def buyers(self) -> np.ndarray:
        return self.renewables.sum(axis=2) + self.load

    @property
    def operator(self) -> np.ndarray:
        """What is left with the operator once it has collected and paid out."""
        return -self.sellers.sum(axis=2) - self.buyers


class Payments(NamedTuple):
    day_ahead: Receipts
    real_time: Receipts


def payments(day: Day) -> Payments:
    product = product_of(day.store)
    if product == "options":
        return Payments(_premiums(day), _payoffs(day))
    nothing = np.zeros(_day_ahead(day, awards_mw(day)).shape)
    if product == "imbalance_reserves":
        return _imbalance_payments(day, nothing)
    return Payments(*[Receipts(nothing, nothing, nothing[..., 0])] * 2)


def _premiums(day: Day) -> Receipts:
    """The tier's dual includes the expected cost of exercise, which real time pays for."""
    system, hours = day.system, day.store.last.step_hours
    sold_mw, bought_mw, dual = _options(day, "option_sold", "option_bought", "option_price")
    weights = np.array(SIGN)[:, None] * exercise_probability(system.percentile_level)
    expected = weights[..., None] * np.nan_to_num(system.strike)[:, None]
    earned = (dual[..., None] - expected) * sold_mw * hours
    paid = earned.sum(axis=3, keepdims=True) * _shares(bought_mw)
    return _receipts(system, earned.sum(axis=2), -paid.sum(axis=2))


def _payoffs(day: Day) -> Receipts:
    """An option pays when output is inside or past its tier, and the price past its strike."""
    system, last = day.system, day.store.last
    sold_mw, bought_mw, quantiles_mw = _options(day, "option_sold", "option_bought", QUANTILES)
    levels_mw = buyer_levels_mw(system, quantiles_mw)
    actual_mw = buyer_output_mw(system, day.binding(last, "available"), day.binding(last, "load"))
    past_mw = np.stack(
        [levels_mw[:, 1:] - actual_mw[:, None], actual_mw[:, None] - levels_mw[:, :-1]], axis=1
    )
    exercised_mw = np.minimum(bought_mw, past_mw).clip(0)
    called = _ratio(exercised_mw.sum(axis=3, keepdims=True), bought_mw.sum(axis=3, keepdims=True))
    price = real_time_prices(day)[:, None, system.unit_bus]
    margin = np.maximum(np.array(SIGN)[:, None] * (price - np.nan_to_num(system.strike)), 0)
    owed = margin[:, :, None] * called * sold_mw * last.step_hours
    received = owed.sum(axis=3, keepdims=True) * _shares(exercised_mw)
    return _receipts(system, -owed.sum(axis=2), received.sum(axis=2))


def _imbalance_payments(day: Day, nothing: np.ndarray) -> Payments:
    """Load, wind and solar each pay the day-ahead price on their own imbalance, up to the cost."""
    system, first, last = day.system, day.store.first, day.store.last
    award_mw = _day_ahead(day, awards_mw(day))
    rate = _day_ahead(day, day_ahead_prices(day)) * last.step_hours
    holds = np.array([system.forecast_group == name for name in ("", "wind", "solar")])
    holds[0] = False  # the load's account
    holds_load = np.array([True, False, False])

    def output_mw(unit_mw: np.ndarray, load_mw: np.ndarray) -> np.ndarray:
        return unit_mw @ holds.T - load_mw.sum(axis=1)[:, None] * holds_load

    scheduled_mw = _day_ahead(day, output_mw(*(day.binding(first, n) for n in ("power", "load"))))
    # The operator orders curtailment, so curtailed output counts as neither shortfall nor excess.
    could_mw, did_mw = (
        output_mw(day.binding(last, name), day.binding(last, "load"))
        for name in ("available", "power")
    )
    imbalance_mw = np.stack([scheduled_mw - could_mw, did_mw - scheduled_mw], axis=1).clip(0)
    covered_mw = np.minimum(imbalance_mw.sum(axis=2), award_mw.sum(axis=2))
    charged = (rate * covered_mw)[..., None] * _shares(imbalance_mw)
    return Payments(
        Receipts(rate[..., None] * award_mw, nothing, nothing[..., 0]),
        Receipts(nothing, -charged @ _shares(holds * system.p_max), -charged[..., 0]),
    )


def _receipts(system: Static, sellers: np.ndarray, buyers: np.ndarray) -> Receipts:
    """An account that holds the load is the load's. Any other is its units', by capacity."""
    own = system.buyer_holds * ~system.buyer_holds_load[:, None] * system.p_max
    return Receipts(sellers, buyers @ _shares(own), buyers @ system.buyer_holds_load)


def _options(day: Day, *names: str) -> list[np.ndarray]:
    return [_day_ahead(day, day.binding(day.store.first, name)) for name in names]


def _day_ahead(day: Day, values: np.ndarray) -> np.ndarray:
    return day.on_last_grid(day.store.first, values)


def _shares(values: np.ndarray) -> np.ndarray:
    return _ratio(values, values.sum(axis=-1, keepdims=True))


def _ratio(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return np.where(whole > 0, part / np.where(whole > 0, whole, 1), 0.0)
