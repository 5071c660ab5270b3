"""The payments of one day. Each side is worked out on its own, so that their sum is a check."""

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

import numpy as np

from festivpy.analysis.links import withdrawal
from festivpy.analysis.measures import delivered_mw
from festivpy.cube.store import Day
from festivpy.cube.variables import parts_of
from festivpy.system.timeline import Stage

ByStage = Callable[[Stage], np.ndarray]  # a stage's binding (interval, ...) values


class Line(NamedTuple):
    """Load pays its lines. Suppliers, the network and the operator receive theirs."""

    party: Literal["load", "suppliers", "network", "operator"]
    name: str
    dollars: np.ndarray | float  # over unit for suppliers
    product: str | None = None  # the reserve product, if it is for one
    for_energy: bool = False  # counts toward a supplier's energy profit
    own_risk: bool = False  # at the supplier's own risk, so left out of the uplift calculation


def two_settlements(day: Day, quantity_mw: ByStage, price: ByStage) -> np.ndarray:
    """The first stage's awards at its prices, and the last stage's deviations at its own."""
    first, last = day.store.first, day.store.last
    award_mw = quantity_mw(first)
    dollars = (award_mw * price(first)).sum(axis=0) * first.step_hours
    if last is not first:
        deviation_mw = quantity_mw(last) - day.on_last_grid(first, award_mw)
        dollars += (deviation_mw * price(last)).sum(axis=0) * last.step_hours
    return dollars


def market_lines(day: Day) -> Iterator[Line]:
    yield from energy_lines(day, "energy", lambda stage: day.binding(stage, "lmp"))
    yield Line("network", "congestion_rent", _congestion_rent(day))
    yield from _reserves(day)


def energy_lines(day: Day, name: str, price: ByStage) -> Iterator[Line]:
    bus = day.system.unit_bus
    revenue = two_settlements(day, lambda s: delivered_mw(day, s), lambda s: price(s)[:, bus])
    yield Line("suppliers", name, revenue, for_energy=True)
    yield Line("load", name, two_settlements(day, lambda s: _served_mw(day, s), price).sum())
    # Suppliers settle all their output, so what surplus earns or costs passes to load.
    surplus = two_settlements(day, lambda s: day.binding(s, "surplus"), price)
    yield Line("load", "surplus", surplus.sum())


def settled_reserve_mw(day: Day, stage: Stage) -> np.ndarray:
    """(interval, product, unit). Deployed awards count, so they are not bought back."""
    award_mw = day.binding(stage, "reserve")
    if day.store.has(stage, "award_in_use"):
        return award_mw + day.binding(stage, "award_in_use")
    return award_mw


def unit_reserve_price(day: Day, stage: Stage) -> np.ndarray:
    """(interval, product, unit): all that a MW of award earns."""
    parts = [name for name in parts_of("unit_reserve_price") if day.store.has(stage, name)]
    zonal = day.binding(stage, "reserve_price")[..., day.system.unit_zone]
    return zonal + sum(day.binding(stage, name) for name in parts)


def _served_mw(day: Day, stage: Stage) -> np.ndarray:
    return day.binding(stage, "load") - day.binding(stage, "shed")


def _congestion_rent(day: Day) -> float:
    system = day.system

    def lmp(stage: Stage) -> np.ndarray:
        """The LMP without components that a design adds and settles itself, such as losses."""
        parts = [name for name in parts_of("lmp") if day.store.has(stage, name)]
        return day.binding(stage, "lmp") - sum(day.binding(stage, name) for name in parts)

    if day.store.has(day.store.last, "flow"):
        spread = -withdrawal(system).T
        return two_settlements(
            day, lambda s: day.binding(s, "flow"), lambda s: lmp(s) @ spread
        ).sum()
    # The scenario dropped the flows: price the net withdrawals, which the audit cannot then check.
    taken = two_settlements(day, lambda s: _served_mw(day, s) + day.binding(s, "surplus"), lmp)
    bus = system.unit_bus
    given = two_settlements(day, lambda s: delivered_mw(day, s), lambda s: lmp(s)[:, bus])
    return taken.sum() - given.sum()


def _reserves(day: Day) -> Iterator[Line]:
    """Davoudi et al., eqs. 22a-c. Load pays what the reserve cost to buy."""
    zone = day.system.unit_zone
    revenue = two_settlements(
        day,
        lambda s: settled_reserve_mw(day, s),
        lambda s: day.binding(s, "reserve_price")[..., zone],
    )
    for product, dollars in zip(day.system.product.tolist(), revenue, strict=True):
        yield Line("suppliers", "reserves", dollars, product)
        yield Line("load", "reserves", dollars.sum(), product)
