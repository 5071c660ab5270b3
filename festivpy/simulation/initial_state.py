"""Find what the data leaves open of the first state."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from festivpy.market.records import RunResult
from festivpy.simulation.stage_runner import StageRunner
from festivpy.simulation.state import State
from festivpy.system.units import Phase


def open_state(runners: Sequence[StageRunner], state: State, start_s: int) -> RunResult | None:
    """The first run chooses the status, so that what it finds also serves the hours that follow.

    A dispatch of the first interval then sets the output. Returns that first run, if it stands.
    """
    first, last = runners[0], runners[-1]
    fleet, feeds = first.fleet, first.market.case.feeds
    trapezoid = any(runner.stage.balance == "trapezoid" for runner in runners)
    if not np.isnan(state.power_mw[fleet.is_thermal | trapezoid]).any():
        return None
    conditions = feeds[first.stage.name].conditions(start_s)
    opening = dispatch = _stepwise(first).run(state, start_s, conditions, [])
    online = state.record.latest(range(len(state.phase)), start_s)[2] >= start_s
    state.phase = np.where(state.undecided & online, np.int8(Phase.ONLINE), state.phase)
    state.power_mw = np.where(state.undecided & ~online, 0.0, state.power_mw)
    state.undecided = np.zeros_like(state.undecided)
    if last is not first:
        plans = [first.plan(state, start_s, conditions, opening)]
        conditions = feeds[last.stage.name].conditions(start_s)
        dispatch = _stepwise(last).run(state.copy(), start_s, conditions, plans)
    found_mw = np.maximum(dispatch.power[:, 0], fleet.p_min_mw)
    found_mw = np.where(fleet.is_thermal, found_mw, dispatch.power[:, 0])
    state.power_mw = np.where(np.isnan(state.power_mw), found_mw, state.power_mw)
    return opening if first.stage.balance == "step" else None


def _stepwise(runner: StageRunner) -> StageRunner:
    """A trapezoid needs the very output that is still to be found."""
    if runner.stage.balance == "step":
        return runner
    market, stage = runner.market, replace(runner.stage, balance="step")
    return StageRunner(market.case, market.network, runner.fleet, stage)
