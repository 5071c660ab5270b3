"""What passes from the scheduler to the market, and back. Arrays end in the step axis."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from festivpy.system.conditions import Conditions


@dataclass(frozen=True)
class FleetPosition:
    """Where the units stand, and what earlier commitments have settled for this horizon."""

    online: np.ndarray  # (unit, step) past minimum, as far as those commitments say
    online_for_s: np.ndarray  # (unit, step) where online: since when, as the step begins
    off_before_s: np.ndarray  # (unit, step) where online: how long it was off before that start
    committed_mw: np.ndarray  # (unit, step) output up to minimum, trajectories included
    committed_running: np.ndarray  # (unit, step) starting, online or stopping
    committed_cost: np.ndarray  # (step,) $ of that output
    ceiling_mw: np.ndarray  # (unit, step) upper limit on output above minimum
    idle: np.ndarray  # (unit, step) off, rested and in service, as far as those commitments say
    available_mw: np.ndarray  # (unit, step) upper limit, 0 on outage
    chargeable_mw: np.ndarray  # (unit, step)
    previous_mw: np.ndarray  # (unit,) output as the run begins
    # Bounds on that output above minimum. They are equal once the initial state is known.
    previous_least_mw: np.ndarray  # (unit,)
    previous_most_mw: np.ndarray  # (unit,)
    previous_mwh: np.ndarray  # (unit,) stored energy as the run begins
    target_mwh: np.ndarray  # (unit,) stored energy wanted at the horizon's end
    derate_mw: np.ndarray | None = None  # (unit, step) fall that a derate forces; None if none


@dataclass
class CommitmentLimits:
    """The starts and stops that a run may choose. A start is named by its first online step."""

    was_surely_on: np.ndarray  # (unit,)
    was_maybe_on: np.ndarray  # (unit,) also where the run may choose the first status
    arrives: np.ndarray  # (unit, step) a start that began earlier reaches minimum
    arrival_loss_mw: np.ndarray  # (unit, step) capacity that such a unit cannot reach yet
    may_start: np.ndarray  # (unit, start)
    may_stop: np.ndarray  # (unit, step)
    may_be_on: np.ndarray  # (unit, step)
    must_be_on: np.ndarray  # (unit, step)
    still_warm: np.ndarray  # (unit, start category, start) an earlier stop qualifies it
    first_stop_s: np.ndarray  # (unit,) earliest stop from now; NEVER if it is not running
    needed_next: np.ndarray  # (unit,) must be online or starting as the horizon ends
    leave_by_s: np.ndarray  # (unit,) latest stop from now before planned work, or NEVER
    # $ that favour the stops which the look-ahead makes. They are not reported as costs.
    recall_on_cost: np.ndarray  # (unit, step) of staying on
    recall_stop_cost: np.ndarray  # (unit, step) of stopping; 0 or below


@dataclass
class RunResult:
    """One cleared market. Fields have the names of the cube's variables."""

    power: np.ndarray  # (unit, step) MW
    available: np.ndarray  # (unit, step) MW
    charge: np.ndarray  # (unit, step) MW
    energy: np.ndarray  # (unit, step) MWh
    reserve: np.ndarray  # (product, unit, step) MW
    requirement: np.ndarray  # (product, zone, step) MW
    shortage: np.ndarray  # (product, zone, step) MW
    reserve_price: np.ndarray  # (product, zone, step) $/MWh
    load: np.ndarray  # (bus, step) MW
    shed: np.ndarray  # (bus, step) MW
    surplus: np.ndarray  # (bus, step) MW
    lmp: np.ndarray  # (bus, step) $/MWh
    lmp_energy: np.ndarray  # (bus, step) $/MWh
    lmp_congestion: np.ndarray  # (bus, step) $/MWh
    flow: np.ndarray  # (line, step) MW
    overload: np.ndarray  # (line, step) MW
    cost_production: np.ndarray  # (step,) $
    cost_reserve_offers: np.ndarray  # (step,) $
    cost_load_shed: np.ndarray  # (step,) $
    cost_reserve_shortage: np.ndarray  # (step,) $
    cost_other_penalties: np.ndarray  # (step,) $
    objective: float  # $
    gap: float  # proven, as a share of the objective
    solver_seconds: float
    extra: dict[str, Any] = field(default_factory=dict)  # variables that only some runs have

    # The scheduler adds these once the run's commitments are in the record.
    phase: np.ndarray = field(init=False)  # (unit, step) of `Phase`
    fixed_cost: np.ndarray = field(init=False)  # (unit, step) $ of starts and stops
    committed_by: np.ndarray = field(init=False)  # (unit, step) as `Spell.by`
    deployed: np.ndarray = field(init=False)  # (product, zone, step) MW
    issued: int = field(init=False)  # clock time of the latest forecast used
    seconds: float = field(init=False)

    def variables(self) -> dict[str, Any]:
        """By their names in the cube."""
        own = {name: value for name, value in vars(self).items() if name != "extra"}
        return own | {"cost_fixed": self.fixed_cost.sum(axis=0)} | self.extra


@dataclass(frozen=True)
class Plan:
    """What an earlier stage's latest run decided."""

    start_s: int
    step_s: int
    conditions: Conditions
    run: RunResult
    online: np.ndarray  # (unit, step)
    energy_before_mwh: np.ndarray  # (unit, step) stored as each interval begins

    @property
    def end_s(self) -> int:
        return self.start_s + self.step_s * self.conditions.steps

    def at(self, values: np.ndarray, times_s: np.ndarray | int) -> np.ndarray:
        """The values of the intervals that hold these times; the last one's beyond the end."""
        steps = np.minimum((times_s - self.start_s) // self.step_s, values.shape[-1] - 1)
        return values[..., steps]
