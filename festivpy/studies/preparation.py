"""From a scenario to a case that is ready to simulate."""

from festivpy.inputs.assemble import build_case
from festivpy.inputs.case import Case
from festivpy.inputs.scenario import Scenario
from festivpy.studies.offers import with_derived_offers


def prepare(scenario: Scenario) -> Case:
    """Unlike `build_case`, this may clear markets."""
    return with_derived_offers(build_case(scenario))
