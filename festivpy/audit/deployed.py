"""Reserve in use: first-stage offline awards of units that were started since."""

import numpy as np

from festivpy.analysis.measures import is_running
from festivpy.audit.view import StageDay
from festivpy.system.units import Phase


def check_deployed(v: StageDay) -> None:
    system, first = v.system, v.store.first
    if "released" not in system or not v.store.has(v.stage, "deployed"):
        return  # a cube from an older version, which did not record deployed reserve
    if not len(system.product):
        return
    in_use_mw = np.zeros(v["reserve"].shape)
    if v.store.has(v.stage, "award_in_use"):
        in_use_mw = v["award_in_use"]
    least_mw, most_mw = _bounds_mw(v) if v.stage is not first else (0.0, 0.0)
    names = [f"{unit} {product}" for product in system.product for unit in system.unit]
    for rule, excess_mw in (
        ("award of a started unit is not counted as in use (MW)", least_mw - in_use_mw),
        ("more in use than the unit was awarded and cannot offer (MW)", in_use_mw - most_mw),
    ):
        v.flag(rule, excess_mw.reshape(*v.valid.shape, -1), names=names)
    covered_mw = system.feeds @ (in_use_mw @ system.in_zone[:, system.unit_bus].T.astype(float))
    error_mw = abs(v["deployed"] - np.minimum(v["shortage"], covered_mw))
    v.flag(
        "deployed is not the shortage that awards in use cover (MW)",
        error_mw.reshape(*v.valid.shape, -1),
        names=[f"{product} in {zone}" for product in system.product for zone in system.zone],
    )


def _bounds_mw(v: StageDay) -> tuple[np.ndarray, np.ndarray]:
    """(run, step, product, unit) least and most award in use.

    It is a range, because the samples do not show exactly when a minimum down time ends.
    """
    system, first = v.system, v.store.first
    phase, reserve_mw = v.day.runs(first, "phase"), v.day.runs(first, "reserve")
    run = (v.run_s[..., 0] - v.day.start_s) // first.every_s
    step = (v.start_s[..., 0] - v.day.start_s - run * first.every_s) // first.resolution_s
    within, step = step < phase.shape[1], np.minimum(step, phase.shape[1] - 1)
    idle_in_plan = (phase[run, step] == Phase.OFF) & within[..., None]
    deployable = system.deployable
    lacking_mw = np.nan_to_num(reserve_mw[run, step] - v["reserve"]).clip(0) * deployable[:, None]
    lacking_mw *= idle_in_plan[:, :, None]

    # A start or stop shorter than the step shows as off.
    unseen_s = system.stop_time + system.min_down + 2 * first.resolution_s
    recently_ran = v.start_s - v.spells.off_s < unseen_s
    soon_runs = (system.start_time > 0) & (system.start_time < v.step_s)
    may_be_busy = is_running(v.phase) | ((v.phase == Phase.OFF) & (recently_ran | soon_runs))
    return lacking_mw * is_running(v.phase)[:, :, None], lacking_mw * may_be_busy[:, :, None]
