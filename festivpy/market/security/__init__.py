"""N-1 security and reserve that can be delivered.

Equation numbers are those of Wang and Chen, *Market Implications of Short-term Reserve
Deliverability Enhancement*.
"""

from festivpy.inputs.case import Case
from festivpy.market.extension import Extension
from festivpy.system.network import Network
from festivpy.system.timeline import Stage


def extensions(case: Case, network: Network, stage: Stage) -> list[Extension]:
    if case.security is None:
        return []
    from festivpy.market.security.build import build  # other scenarios do not pay for the import

    return list(build(case, case.security, network, stage))
