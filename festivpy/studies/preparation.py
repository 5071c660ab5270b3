"""From a scenario to a case that is ready to simulate."""

from festivpy.scenario.loading import Scenario, build_case
from festivpy.studies.offers import with_derived_offers
from festivpy.system.case import Case


def prepare(scenario: Scenario) -> Case:
    """Build the case, and run the energy-only market if reserve offers are derived from it."""
    return with_derived_offers(build_case(scenario))
