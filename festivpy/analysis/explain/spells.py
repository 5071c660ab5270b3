"""When each unit last started or stopped, and which stage scheduled a start."""

import json

import numpy as np

from festivpy.analysis.explain.interval import TOLERANCE_MW, Interval
from festivpy.analysis.measures import is_quick_start, is_running
from festivpy.system.clock import NEVER
from festivpy.system.timeline import Stage
from festivpy.system.units import Phase

DEPLOYMENT = "deployment"


def since_s(at: Interval, g: int) -> int:
    """When the unit last started, if running, or else went off; -NEVER if that is unknown."""
    running = is_running(at.day.binding(at.stage, "phase")[: at.index + 1, g])
    if (other := np.flatnonzero(running != running[-1])).size:
        return at.day.start_s + int(other[-1] + 1) * at.stage.resolution_s
    initial = at.day.initial
    if is_running(initial["phase"][g]) != running[-1]:
        return at.day.start_s
    recorded_s = int(initial["begin_s" if running[-1] else "off_s"][g])
    known = -NEVER // 2 < recorded_s <= at.day.start_s and not initial["found"][g]
    return recorded_s if known else -NEVER


def online_s(at: Interval, g: int) -> int:
    """When a running unit reached its minimum, or will."""
    began_s, start_time_s = since_s(at, g), int(at.system.start_time[g])
    # A start that is shorter than the step does not show as a phase of its own.
    shows = began_s < at.day.start_s or start_time_s >= at.stage.resolution_s
    return began_s + start_time_s * shows


def outage(at: Interval, g: int) -> int | None:
    """The position of the unit's outage that overlaps the interval."""
    system = at.system
    now = (system.outage_start < at.end_s) & (system.outage_end > at.start_s)
    found = np.flatnonzero(now & (system.outage_unit == g))
    return int(found[0]) if found.size else None


def committed_by(at: Interval, g: int) -> str | None:
    """The stage that committed a running thermal unit, or "deployment"."""
    if not (at.system.thermal[g] and is_running(at["phase"][g])):
        return None
    names = [*(stage.name for stage in at.store.stages), DEPLOYMENT]
    if not at.has("committed_by"):
        at.note(
            "This cube has no `committed_by`, so the stage that started the unit is inferred from "
            "the stages' plans and the deployments."
        )
    elif at["committed_by"][g] >= 0:
        return names[at["committed_by"][g]]
    began_s = since_s(at, g)
    for event in at.store.events:
        near = abs(event.time_s - began_s) <= at.stage.resolution_s
        if event.kind == "deployment" and event.unit == g and near:
            return DEPLOYMENT
    # Otherwise, the earliest stage that planned it online, at its start or failing that now.
    for time_s in (online_s(at, g), at.start_s):
        if Interval.exists(at.store, time_s):
            for stage in at.store.stages[: names.index(at.stage.name) + 1]:
                phase = Interval.at(at.store, stage, time_s)["phase"][g]
                if may_commit(at, stage, g) and phase == Phase.ONLINE:
                    return stage.name
    return None


def why_idle(at: Interval, g: int) -> str:
    """What keeps a unit off: "min_down", "start_time", "not_deployable" or "not_committed"."""
    if at.start_s < since_s(at, g) + at.system.min_down[g]:
        return "min_down"
    if may_commit(at, at.stage, g) or _may_deploy(at, g):
        return "not_committed"
    later = at.store.stages[1 : at.store.stages.index(at.stage) + 1]
    too_slow = at.system.start_time[g] > at.stage.resolution_s
    if too_slow and not any(may_commit(at, stage, g) for stage in later):
        return "start_time"
    return "not_deployable"


def may_commit(at: Interval, stage: Stage, g: int) -> bool:
    return stage.commits_s is not None and at.system.start_time[g] <= stage.commits_s


def _may_deploy(at: Interval, g: int) -> bool:
    """Whether the last stage could have called the unit between the scheduled commitments."""
    system, scenario = at.system, json.loads(at.store.attrs["scenario"])
    rule = scenario.get("deployment", {}).get("units", "awarded")
    if at.stage is not at.store.last or at.stage.commits_s is not None or rule == "none":
        return False
    if not is_quick_start(system)[g]:
        return False
    return rule == "any" or any(
        at.in_stage(at.store.stages[np.flatnonzero(stages)[-1]])["reserve"][k, g] > TOLERANCE_MW
        for k, stages in enumerate(system.bought)
        if stages.any() and system.deployable[k]
    )


def reach_mw(at: Interval, g: int) -> float:
    """What a unit would give at the interval's end, had it begun to start when the run began."""
    system, elapsed_s = at.system, at.end_s - at.run_start_s
    if elapsed_s <= system.start_time[g]:
        return float(system.p_min[g] * elapsed_s / system.start_time[g])
    rise_mw = system.rise_mw(elapsed_s - system.start_time[g])[g]
    return float(min(system.p_min[g] + rise_mw, at["available"][g]))


def plans_mw(at: Interval, g: int) -> dict[str, float]:
    """The output that each earlier stage planned for this moment."""
    earlier = at.store.stages[: at.store.stages.index(at.stage)]
    return {stage.name: float(at.in_stage(stage)["power"][g]) for stage in earlier}
