"""What was simulated, how well it was solved, and where partitions join."""

import json
from typing import Any

import numpy as np

from festivpy.analysis.summary.section import Section
from festivpy.cube.store import Day
from festivpy.system.clock import format_time
from festivpy.system.rules import SolverSettings
from festivpy.system.timeline import Stage

_GAP_ROUNDING = 1e-5  # what solvers leave when asked for no gap at all
_NAMED_RUNS = 10


class Period(Section):
    def result(self) -> dict[str, Any]:
        store, days = self.store, self.store.finished_days
        return {
            "scenario": store.attrs["name"],
            "timeline": store.attrs["timeline"],
            "period": {
                "start": format_time(store.day_starts_s[0]),
                "end": format_time(store.day_ends_s[-1]),
                "days": days,
                "planned_days": store.attrs["days"],
                "partial": days < store.attrs["days"],
            },
        }


class Stages(Section):
    def result(self) -> dict[str, Any]:
        return {"stages": {stage.name: self._stage(stage) for stage in self.store.stages}}

    def _stage(self, own: Stage) -> dict[str, Any]:
        stage, solver = own.name, json.loads(self.store.attrs["scenario"]).get("solver", {})
        gap = self.store.read(stage, "gap")
        target = solver.get("gap", SolverSettings.gap) if own.gap is None else own.gap
        missed_s = self.store.run_starts_s[stage][gap > target + _GAP_ROUNDING]
        return {
            "runs": len(gap),
            "seconds": self.store.read(stage, "seconds").sum(),
            "solver_seconds": self.store.read(stage, "solver_seconds").sum(),
            "worst_gap": gap.max(),
            "mean_gap": gap.mean(),
            "gap_dollars": gap @ abs(self.store.read(stage, "objective")),
            "runs_over_gap": len(missed_s),
            "first_runs_over_gap": [format_time(s) for s in np.unique(missed_s)[:_NAMED_RUNS]],
        }


class Seams(Section):
    """The jump in state at each seam, where two partitions that were simulated apart join."""

    def result(self) -> dict[str, Any]:
        seams = [Day(self.store, int(index)) for index in np.flatnonzero(self.store.seams)]
        return {"seams": [self._mismatch(day) for day in seams if day.follows]}

    def _mismatch(self, day: Day) -> dict[str, Any]:
        previous = Day(self.store, day.index - 1)

        def jump(name: str) -> np.ndarray:
            return abs(day.initial[name] - previous.binding(self.last, name)[-1])

        return {
            "time": format_time(day.start_s),
            "power_mw": jump("power").sum(),
            "units_in_other_phase": np.count_nonzero(jump("phase")),
            "energy_mwh": jump("energy").sum() if self.store.has(self.last, "energy") else None,
        }
