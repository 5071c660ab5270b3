"""The extensions that a case asks for."""

from festivpy.inputs.case import Case
from festivpy.market import flexibility, scarcity, security
from festivpy.market.extension import Extension
from festivpy.system.network import Network
from festivpy.system.timeline import Stage


def extensions(case: Case, network: Network, stage: Stage) -> list[Extension]:
    designs = (flexibility, security, scarcity)
    return [each for design in designs for each in design.extensions(case, network, stage)]
