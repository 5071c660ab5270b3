"""Results are finite, phases are known, and no interval is missing."""

import numpy as np

from festivpy.audit.view import StageDay
from festivpy.cube.catalogue import CLOCK
from festivpy.cube.variables import stage_variables
from festivpy.system.units import Phase


def check_numbers(v: StageDay) -> None:
    for name, variable in stage_variables().items():
        if not v.store.has(v.stage, name) or variable.units == CLOCK:
            continue
        # A run stopped at its time limit may have proven no bound, and so an infinite gap.
        missing = np.isnan(v[name]) if name == "gap" else ~np.isfinite(v[name])
        if missing.any():
            steps = missing.shape[1] if variable.has_steps else 1
            count = missing.reshape(len(missing), steps, -1).sum(axis=2, keepdims=True)
            v.flag("values that are not numbers", count, names=[name])
    v.flag("unknown phase", (v.phase < Phase.OFF) | (v.phase > Phase.OUTAGE))

    # Only look-ahead may be cut short, and only from the end.
    followed = np.flip(np.logical_or.accumulate(np.flip(v.valid, axis=1), axis=1), axis=1)
    binding = v.start_s[..., 0] < np.minimum(v.run_s[..., 0] + v.stage.every_s, v.day.end_s)
    holes = ~v.valid & (binding | followed)
    v.valid = v.valid | holes
    v.flag("interval with no results", holes[..., None], names=["phase"])
    v.valid = v.valid & ~holes
