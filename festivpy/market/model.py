"""The Pyomo model of one stage, which the blocks fill in."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from random import Random
from typing import Any

import numpy as np
from pyomo.core import Constraint

from festivpy.solve.template import Template
from festivpy.system.case import Case
from festivpy.system.network import Network
from festivpy.system.starts import start_options
from festivpy.system.timeline import Stage

COST_PARTS = ("production", "reserve_offers", "load_shed", "reserve_shortage", "other_penalties")

# By (unit, step), then by product: the variables that take up room on a unit.
Awards = dict[tuple[int, int], dict[str, Any]]


@dataclass(frozen=True)
class ModelShape:
    """What, besides the stage, decides a model's rows and columns."""

    steps: int
    load_buses: tuple[int, ...]
    derates: bool  # some thermal unit has less than p_max available
    one_way: bool = False  # binaries keep stores from charging and discharging at once


class StageModel(Template):
    """Units `g`, buses `b`, products `k` and steps `t` are positions. Power is in MW."""

    def __init__(self, case: Case, network: Network, stage: Stage, model_shape: ModelShape) -> None:
        super().__init__(model_shape.steps)
        self.case, self.network, self.stage, self.model_shape = case, network, stage, model_shape
        self.system = case.system
        self.units = case.system.units
        self.steps = range(model_shape.steps)
        self.step_s = stage.resolution_s
        self.step_hours = stage.step_hours
        # The hours for which the objective charges each step's output
        self.step_weights_h = np.full(model_shape.steps, stage.step_hours)
        self.step_weights_h[-1] *= 0.5 if stage.balance == "trapezoid" else 1.0
        self.unit_shape = (len(self.units), model_shape.steps)
        self.thermal = case.system.of_kind("thermal")
        self.committable = [g for g in self.thermal if stage.may_commit(self.units[g])]
        # The starts that a run may choose. `g in options` tells whether a unit is committable.
        self.options = {
            g: start_options(self.units[g], self.step_s, model_shape.steps)
            for g in self.committable
        }
        self.power: dict[tuple[int, int], Any] = {}
        self.above_minimum: dict[tuple[int, int], Any] = {}
        self.up_awards: Awards = defaultdict(dict)
        self.down_awards: Awards = defaultdict(dict)
        self.offline_awards: Awards = defaultdict(dict)
        self.award: dict[tuple[int, int, int], Any] = {}  # online plus offline, by (k, g, t)
        self.sharing: set[frozenset[str]] = set()  # pairs of products that may use the same MW
        # By product, if it uses the ramp between intervals: the share of an award that does, and
        # whether that share also counts against the next interval's ramp in the other direction.
        self.ramp_use: dict[str, tuple[float, bool]] = {}
        self.response_s: dict[str, int] = {}  # by product, for every one in `*_awards`
        self.open_ended: set[str] = set()  # products that may be bought beyond their requirement
        self.costs: dict[tuple[str, int], list[Any]] = defaultdict(list)

    def decision(self, name: str, keys: Iterable[Any], shape: tuple[int, ...], **how: Any) -> Any:
        """`tie_seed` shuffles the variables, which changes how ties break but not the optimum."""
        keys = list(keys)
        if self.case.tie_seed:
            Random(f"{self.case.tie_seed} {name}").shuffle(keys)
        return super().decision(name, keys, shape, **how)

    def falling_awards(self) -> Awards:
        """`down_awards` without the up awards that hold footroom, which never ask for a fall."""
        is_up = {p.name for p in self.case.reserves.products if p.direction == "up"}
        falling: Awards = defaultdict(dict)
        for slot, awards in self.down_awards.items():
            falling[slot] = {name: mw for name, mw in awards.items() if name not in is_up}
        return falling

    def over_steps(self, positions: Iterable[int]) -> list[tuple[int, int]]:
        return list(product(positions, self.steps))

    def add_cost(self, dollars: Any, t: int = 0, part: str = "steering") -> None:
        """Add to the objective. Only `COST_PARTS` are reported as costs."""
        self.costs[part, t].append(dollars)

    def add_rows(self, name: str, rows: dict[Any, Any] | list[Any]) -> None:
        """Add a constraint family from its relations."""
        keyed = rows if isinstance(rows, dict) else dict(enumerate(rows))
        self.add_component(name, Constraint(list(keyed), rule=keyed))
