"""`system.losses`, checked against the lines."""

from dataclasses import replace
from typing import cast

import numpy as np

from festivpy.designs.losses.data import Losses
from festivpy.designs.losses.keys import LossKeys
from festivpy.errors import InputError
from festivpy.scenario.data import ScenarioData
from festivpy.system.case import Case
from festivpy.tables.problems import some, warn

_MOST_SHARE = 0.25  # of an ordinary flow; real lines lose a few per cent


def apply(case: Case, data: ScenarioData) -> Case:
    keys = cast(LossKeys, data.spec.system)
    if keys.base_mva is not None:
        case = replace(case, system=replace(case.system, base_mva=keys.base_mva))
    if not keys.losses:
        return case
    system, lines = case.system, case.system.lines
    per_mw = np.array([0.0 if line.dc else line.resistance / system.base_mva for line in lines])
    if not per_mw.any():
        cause = "no AC line has a `resistance`" if lines else "the system has no lines"
        raise InputError(f"system.losses: {cause}, so there are no losses to model")
    if "flow" in case.drop:
        raise InputError("output.drop: cannot drop 'flow', as settling losses needs it")
    flow_mw = np.minimum([line.limit_mw for line in lines], system.base_mva)
    if lossy := [lines[k].name for k in np.flatnonzero(per_mw * flow_mw > _MOST_SHARE)]:
        warn(
            f"system.losses: line {some(lossy)} would lose over {_MOST_SHARE:.0%} of "
            f"its flow; `resistance` is per unit on {system.base_mva:g} MVA, not in ohms"
        )
    return case.with_design("losses", Losses(per_mw))
