"""From a scenario to a case that is ready to simulate."""

from festivpy.scenario.loading import Scenario, build_case
from festivpy.studies.offers import with_derived_offers
from festivpy.system.case import Case


def prepare(scenario: Scenario) -> Case:
    """Unlike `build_case`, this may clear markets."""
    return with_derived_offers(build_case(scenario))
