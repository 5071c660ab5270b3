"""The prices of slack, with the default that depends on the reserve design."""

from festivpy.scenario.schema.market import PenaltiesSpec
from festivpy.system.reserves import ReserveDesign
from festivpy.system.rules import Penalties

_MARGIN = 100.0  # $/MWh


def build_penalties(spec: PenaltiesSpec, design: ReserveDesign) -> Penalties:
    if spec.surplus is not None:
        return Penalties(**dict(spec))
    # Any cheaper, and the market would spill energy just to make room for down reserve.
    surplus = max(Penalties.surplus, _highest_down_reserve_price(design) + _MARGIN)
    return Penalties(**dict(spec) | {"surplus": surplus})


def _highest_down_reserve_price(design: ReserveDesign) -> float:
    top_price = [need.curve[-1].price if need.curve else 0.0 for need in design.requirements]
    prices = (
        sum(top_price[r] for r in design.served(k, zone))
        for k, product in enumerate(design.products)
        if product.direction == "down"
        for zone in design.zones
    )
    return max(prices, default=0.0)
