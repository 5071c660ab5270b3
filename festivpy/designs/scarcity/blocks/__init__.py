"""Price caps, and ERCOT's adder to the real-time price."""

from festivpy.designs.scarcity.blocks.adder import OrdcAdder
from festivpy.designs.scarcity.blocks.energy_cap import EnergyPriceCap
from festivpy.designs.scarcity.data import scarcity_of
from festivpy.market.extension import Extension
from festivpy.system.case import Case
from festivpy.system.network import Network
from festivpy.system.timeline import Stage


def extensions(case: Case, network: Network, stage: Stage) -> list[Extension]:
    rules, added = scarcity_of(case), list[Extension]()
    if rules.price_cap is not None:
        added.append(EnergyPriceCap(rules.price_cap))
    if rules.ordc and stage.name == case.timeline.last.name:
        added.append(OrdcAdder(rules.ordc, case.system, stage))
    return added
