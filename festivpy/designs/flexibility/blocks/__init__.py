"""Imbalance reserves and Flexibility Options, and the real-time offers that go with them."""

from festivpy.designs.flexibility.blocks.forecast import KeptForecast
from festivpy.designs.flexibility.blocks.imbalance import ImbalanceReserves
from festivpy.designs.flexibility.blocks.offers import StrikeOffers
from festivpy.designs.flexibility.blocks.options import Options
from festivpy.designs.flexibility.data import flexibility_of
from festivpy.market.extension import Extension
from festivpy.system.case import Case
from festivpy.system.network import Network
from festivpy.system.timeline import Stage


def extensions(case: Case, network: Network, stage: Stage) -> list[Extension]:
    if (flexibility := flexibility_of(case)) is None:
        return []
    if stage.name != case.timeline.stages[0].name:
        return [StrikeOffers(flexibility)] if flexibility.offers_follow_strikes else []
    if flexibility.product == "options":
        return [KeptForecast(), Options(flexibility)]
    if flexibility.product == "imbalance_reserves":
        return [KeptForecast(), ImbalanceReserves(flexibility)]
    return [KeptForecast()]
