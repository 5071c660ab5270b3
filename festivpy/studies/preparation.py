"""From a scenario to a case that is ready to simulate."""

from festivpy.inputs.assemble import build_case
from festivpy.inputs.case import Case
from festivpy.inputs.scenario import Scenario


def prepare(scenario: Scenario) -> Case:
    return build_case(scenario)
