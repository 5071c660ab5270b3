"""What passes from day to day, and from a stage to the later ones."""

import numpy as np

from festivpy.audit.spells import may_commit
from festivpy.audit.view import TOLERANCE, StageDay
from festivpy.cube.store import Day
from festivpy.system.clock import MINUTE
from festivpy.system.timeline import Stage
from festivpy.system.units import Phase


def check_continuity(v: StageDay) -> None:
    """A day begins where the last one ended. Within a day, every check starts from the state."""
    if v.stage is not v.store.last or v.yesterday is None:
        return
    ended, first = v.yesterday, v.path.first
    before = Day(v.store, v.day.index - 1)
    v.flag("output jumps between days (MW)", abs(first["power"] - before.after("power")[-1]))
    v.flag("phase jumps between days", first["phase"] != ended.phase[:, -1:])
    v.flag("state chosen afresh", v.day.initial["found"][None, None])
    if v.store.has(v.stage, "energy"):
        energy_mwh = before.after("energy")[None, -1:]
        v.flag("stored energy jumps between days (MWh)", abs(v.day.initial["energy"] - energy_mwh))
    thermal, phase = v.system.thermal, first["phase"]
    gained_s = ended.online_s[:, -1:] - first["online_s"]
    v.flag(
        "time online grows overnight (min)", gained_s / MINUTE, thermal & (phase == Phase.ONLINE)
    )
    gained_s = ended.off_s[:, -1:] - first["off_s"]
    # A unit may have begun a short start and still show as off.
    waiting = (phase != Phase.ONLINE) & (v.day.initial["stop_s"] <= v.day.start_s)
    v.flag("time off grows overnight (min)", gained_s / MINUTE, thermal & waiting)


def check_commitments(v: StageDay) -> None:
    """A unit follows the latest run of the last stage that may commit it."""
    stages = v.store.stages
    position = stages.index(v.stage)
    owned = np.zeros(len(v.system.unit), dtype=bool)
    for s in reversed(range(len(stages))):
        commits = may_commit(v.system, stages[s])
        if s < position and (commits & ~owned).any():
            _follow(v, stages[s], commits & ~owned)
        owned |= commits


def _follow(v: StageDay, owner: Stage, units: np.ndarray) -> None:
    system, plan = v.system, v.day.runs(owner, "phase")
    run = (v.run_s[..., 0] - v.day.start_s) // owner.every_s
    planned_s = v.day.start_s + run[..., None] * owner.every_s
    step = ((v.start_s - planned_s) // owner.resolution_s)[..., 0]
    within = (step < plan.shape[1])[..., None]
    step = np.minimum(step, plan.shape[1] - 1)
    planned, earlier = plan[run, step], plan[run, np.maximum(step - 1, 0)]
    bound = units & within & (planned >= 0) & (v.phase != Phase.OUTAGE) & ~_released(v, planned_s)

    # A start that ends on a boundary is online in one stage and still starting in another.
    at_end = (v.end_s - planned_s) % owner.resolution_s == 0
    at_minimum = at_end & (abs(v.power - system.p_min) <= TOLERANCE)
    # With no time off, the owner's samples hide a stop and a one-step start.
    restarts = (v.phase == Phase.STARTING) & (system.stop_time + system.min_down == 0)
    on = (planned == Phase.ONLINE) & (at_end | ((earlier == Phase.ONLINE) & (step > 0)[..., None]))
    arriving = (at_minimum & (v.phase == Phase.STARTING)) | restarts
    arriving &= system.start_time == owner.resolution_s
    v.flag(f"not online as {owner.name} committed it", ~v.online & ~arriving, bound & on)
    off = (planned != Phase.ONLINE) & (planned != Phase.OUTAGE)
    arriving = at_minimum & v.spells.starts & (system.start_time == v.step_s)
    v.flag(f"online though {owner.name} did not commit it", v.online & ~arriving, bound & off)


def _released(v: StageDay, planned_s: np.ndarray) -> np.ndarray:
    """(run, 1, unit): tripped, deployed or kept on since the plan was made."""
    released = np.zeros((len(v.run_s), 1, len(v.system.unit)), dtype=bool)
    latest_s = v.run_s if v.stage is v.store.last else v.run_s - 1  # the last stage runs last
    for event in v.day.events:
        released[..., event.unit] |= ((planned_s <= event.time_s) & (event.time_s <= latest_s))[
            ..., 0
        ]
    return released
