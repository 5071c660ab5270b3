"""Security."""

from festivpy.inputs.case import Case
from festivpy.market.extension import Extension
from festivpy.system.network import Network
from festivpy.system.timeline import Stage


def extensions(case: Case, network: Network, stage: Stage) -> list[Extension]:
    return []
