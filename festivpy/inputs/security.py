"""`[security]` applied to a case."""

from festivpy.inputs.case import Case
from festivpy.inputs.schema import ScenarioSpec
from festivpy.inputs.series.library import SeriesLibrary


def with_security(case: Case, spec: ScenarioSpec, library: SeriesLibrary) -> Case:
    return case
