"""Market-wide rules and prices of slack, and how hard the solver tries."""

from dataclasses import dataclass
from typing import Literal

from festivpy.system.clock import HOUR
from festivpy.system.reserves import ReserveDesign
from festivpy.system.timeline import Stage
from festivpy.system.units import Unit

Pricing = Literal["lmp", "fast_start", "convex_hull"]


@dataclass(frozen=True)
class MarketRules:
    pricing: Pricing = "lmp"  # in the stages that have no rule of their own
    fast_start_s: int = HOUR
    # The penalty of a smaller violation is kept out of prices. None: in proportion to the load.
    sliver_mw: float | None = None
    joint_ramp: bool = True  # a unit's online awards in one direction share its ramp

    def pricing_in(self, stage: Stage) -> Pricing:
        return stage.pricing or self.pricing

    def keeps_dispatch_lmp(self, stage: Stage, design: ReserveDesign) -> bool:
        """Whether the scenario asks for prices that may differ from the scheduling run's."""
        priced = all(product.shortage_sets_prices(stage.name) for product in design.products)
        return self.pricing_in(stage) != "lmp" or bool(self.sliver_mw) or not priced

    def is_fast_start(self, unit: Unit) -> bool:
        quick = max(unit.start_time_s, unit.min_up_s) <= self.fast_start_s
        return quick and unit.kind == "thermal" and not unit.must_run


@dataclass(frozen=True)
class Penalties:
    """In $/MWh."""

    load_shed: float = 9000.0
    surplus: float = 1000.0
    line_overload: float = 5000.0
    storage_target: float | None = None  # None: just above the most expensive energy in the fleet


@dataclass(frozen=True)
class SolverSettings:
    name: Literal["highs", "gurobi"] = "highs"
    gap: float = 0.005
    time_limit_s: float | None = None  # per run
