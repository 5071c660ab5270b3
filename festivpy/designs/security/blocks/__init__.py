"""N-1 security and reserve that can be delivered.

Equation numbers are those of Wang and Chen, *Market Implications of Short-term Reserve
Deliverability Enhancement*.
"""

from festivpy.designs.security.data import security_of
from festivpy.market.extension import Extension
from festivpy.system.case import Case
from festivpy.system.network import Network
from festivpy.system.timeline import Stage


def extensions(case: Case, network: Network, stage: Stage) -> list[Extension]:
    if (security := security_of(case)) is None:
        return []
    from festivpy.designs.security.blocks.build import build

    return list(build(case, security, network, stage))
