"""What a market design's reader is given."""

from collections.abc import Sequence
from dataclasses import dataclass

from festivpy.scenario.reserves.design import Demand
from festivpy.scenario.schema.root import ScenarioSpec
from festivpy.scenario.series.library import SeriesLibrary


@dataclass(frozen=True)
class ScenarioData:
    spec: ScenarioSpec  # also an instance of each design's own model of keys
    library: SeriesLibrary
    demands: Sequence[Demand]  # how the scenario states each of its reserve requirements
