"""Solve the pricing run that a stage's rules ask for, and put its prices on the schedule."""

from dataclasses import replace

import numpy as np

from festivpy.hooks import Hook, provided
from festivpy.market.pricing.fast_start import FastStartRelaxation
from festivpy.market.pricing.violations import MARGIN_MW, Violations
from festivpy.market.records import RunResult
from festivpy.solve import Matrices, Point, Solution, Solver
from festivpy.system.case import Case
from festivpy.system.network import Network
from festivpy.system.timeline import Stage

Masks = dict[str, np.ndarray]  # by the name of a binary: the members that are relaxed
# Inputs that tie a commitment to the time after its horizon. They are no cost, and set no price.
_STEERING = ("recall_on_cost", "recall_stop_cost", "needed_next")


class PricingRun:
    """`solver` and `matrices` are the scheduling run's, with `relaxation` added if it has units."""

    def __init__(
        self,
        case: Case,
        network: Network,
        stage: Stage,
        solver: Solver,
        matrices: Matrices,
        relaxation: FastStartRelaxation,
    ) -> None:
        self._solver, self._matrices, self._relaxation = solver, matrices, relaxation
        self._rule, self._violations = (
            case.rules.pricing_in(stage),
            Violations(case, network, stage),
        )
        units = case.system.units
        self._committable = np.array([stage.may_commit(unit) for unit in units])
        self._fast = self._committable & [case.rules.is_fast_start(unit) for unit in units]

    def restart(self) -> None:
        if self._relaxation.fast:  # otherwise the solver is the scheduling run's, and restarted
            self._solver.restart({})

    def solve(self, scheduled: Solution) -> Solution | None:
        """None if the pricing run would be the same as the scheduling run."""
        point, violations = scheduled.point, self._violations
        inputs = violations.lower_requirements(scheduled) | violations.balance_load(point)
        limits = violations.small_overloads(scheduled)
        relax, relax_down = self._relaxed(point)
        if relax:
            inputs |= {name: np.zeros_like(point.inputs[name]) for name in _STEERING}
        differs = bool(inputs or relax) or any(rows.excess.any() for rows in limits.values())
        if self._relaxation.fast:
            inputs |= self._relaxation.pricing_inputs(point.inputs)
            differs |= bool(inputs["may_withdraw"].any())
        if not differs:
            return None
        return self._solver.reprice(
            replace(scheduled, point=self._with_commitment_of(point), lazy=limits),
            inputs=inputs,
            relax=relax,
            relax_down=relax_down,
            widen_under=np.inf,
            margin=MARGIN_MW,
        )

    def _relaxed(self, point: Point) -> tuple[Masks, Masks]:
        """The binaries that may take any value from 0 to 1, and those that may only fall."""
        if self._rule == "convex_hull" and self._committable.any():
            return dict.fromkeys(("on", "start", "stop"), self._committable), {}
        if self._rule == "lmp" or not (self._fast.any() and point["on"][self._fast].max() > 0.5):
            return {}, {}
        # A share that is withdrawn may come back within the hours that the unit runs.
        may_start, on = point["start"] > 0.5, point["on"] > 0.5
        may_start[:, : on.shape[1]] |= on[:, : may_start.shape[1]]
        return {"start": may_start & self._fast[:, None], "stop": self._fast}, {"on": self._fast}

    def _with_commitment_of(self, point: Point) -> Point:
        """The scheduling run's integers, in this model's columns."""
        if not self._relaxation.fast:
            return point
        matrices = self._matrices
        z = np.zeros(matrices.rows.shape[1])
        for name, family in matrices.variables.items():
            if matrices.integer[family.positions].any():
                z[family.positions] = point[name][family.keys]
        return Point(matrices, point.inputs, z)


def take_prices(run: RunResult, priced: RunResult) -> None:
    """Quantities and costs stay those of the schedule."""
    run.lmp, run.lmp_energy = priced.lmp, priced.lmp_energy
    run.lmp_congestion, run.reserve_price = priced.lmp_congestion, priced.reserve_price
    of_designs = (v.name for own in provided(Hook.VARIABLES) for v in own if v.units == "$/MWh")
    for name in priced.extra.keys() & {"line_price", *of_designs}:
        run.extra[name] = priced.extra[name]
