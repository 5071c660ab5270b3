"""Offline reserve that was bought in the first stage and has been started since."""

import numpy as np

from festivpy.market.records import Plan, RunResult
from festivpy.simulation.fixed_commitment import FixedCommitment
from festivpy.system.case import Case
from festivpy.system.timeline import Stage
from festivpy.system.units import Phase


class ReserveInUse:
    """A shortage that such awards cover is reserve doing its job, and so is no cost."""

    def __init__(self, case: Case, stage: Stage) -> None:
        design, self._stage, self._design = case.reserves, stage, case.reserves
        self._deployable = np.array([p.deployable for p in design.products], dtype=bool)
        self._in_zone = [np.isin(case.system.unit_bus, list(z.buses)) for z in design.zones]

    def book(self, run: RunResult, fixed: FixedCommitment, now_s: int, first: Plan | None) -> None:
        run.deployed = np.zeros(run.shortage.shape)
        if first is None or not self._deployable.any():
            return
        times_s = now_s + self._stage.resolution_s * np.arange(run.power.shape[1])
        awarded_idle = (first.at(first.run.phase, times_s) == Phase.OFF) & (times_s < first.end_s)
        busy = (fixed.online | fixed.resting) & ~fixed.out
        lacking_mw = np.maximum(first.at(first.run.reserve, times_s) - run.reserve, 0.0)
        in_use_mw = lacking_mw * (awarded_idle & busy) * self._deployable[:, None, None]
        run.extra["award_in_use"] = in_use_mw
        if in_use_mw.any() and run.shortage.any():
            self._cover_shortages(run, in_use_mw)

    def _cover_shortages(self, run: RunResult, in_use_mw: np.ndarray) -> None:
        design = self._design
        for requirement in design.requirements:
            k, z = design.product_index[requirement.product], design.zone_index[requirement.zone]
            feeders, short_mw = design.feeders(requirement.product), run.shortage[k, z]
            covered_mw = in_use_mw[feeders][:, self._in_zone[z]].sum(axis=(0, 1))
            run.deployed[k, z] = np.minimum(short_mw, covered_mw).clip(0.0)
            # What remains is priced as if it were all, so the deepest part is waived.
            left_mw, begins_mw = short_mw - run.deployed[k, z], np.zeros(len(short_mw))
            required_mw = run.requirement[feeders, z].sum(axis=0)
            for depth, step in enumerate(requirement.curve, 1):
                last = depth == len(requirement.curve)
                ends_mw = begins_mw + (np.inf if last else step.width_mw + step.share * required_mw)
                waived_mw = short_mw.clip(begins_mw, ends_mw) - left_mw.clip(begins_mw, ends_mw)
                waived = self._stage.step_hours * step.price * waived_mw
                run.cost_reserve_shortage = run.cost_reserve_shortage - waived
                if np.isinf(begins_mw := ends_mw).all():
                    break
