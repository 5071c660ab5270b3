"""From a scenario to a case that is ready to simulate."""

from festivpy.scenario.assemble import build_case
from festivpy.system.case import Case
from festivpy.scenario.loading import Scenario
from festivpy.studies.offers import with_derived_offers


def prepare(scenario: Scenario) -> Case:
    """Unlike `build_case`, this may clear markets."""
    return with_derived_offers(build_case(scenario))
