"""The one formulation, assembled from its blocks and compiled."""

from collections.abc import Sequence

from pyomo.common.gc_manager import PauseGC
from pyomo.core import quicksum

from festivpy.market.balance import add_balance
from festivpy.market.commitment import add_commitment
from festivpy.market.demand import add_demand, add_demand_limits
from festivpy.market.extension import Extension
from festivpy.market.model import COST_PARTS, StageModel
from festivpy.market.ramps import add_ramps
from festivpy.market.renewables import add_renewable_limits, add_renewables
from festivpy.market.reserve_awards import add_offline_capability, add_reserve_awards
from festivpy.market.reserve_requirements import add_reserve_requirements
from festivpy.market.start_costs import add_start_costs
from festivpy.market.storage import add_storage, add_storage_limits
from festivpy.market.thermal_limits import add_thermal_limits
from festivpy.market.thermal_output import add_thermal_output
from festivpy.market.user_blocks import add_user_blocks
from festivpy.solve.compiler import Matrices, compile_template


def formulate(m: StageModel, extensions: Sequence[Extension]) -> Matrices:
    with PauseGC():
        _add_common_inputs(m)
        add_commitment(m)
        add_start_costs(m)
        add_thermal_output(m)
        add_renewables(m)
        add_storage(m)
        add_demand(m)
        add_reserve_awards(m)
        for extension in extensions:
            extension.add_awards(m)
        add_thermal_limits(m)
        add_ramps(m)
        add_renewable_limits(m)
        add_storage_limits(m)
        add_demand_limits(m)
        add_offline_capability(m)
        add_reserve_requirements(m)
        add_balance(m)
        for extension in extensions:
            extension.add_block(m)
        add_user_blocks(m)

        m.output("power", m.power, m.unit_shape)
        totals = {key: quicksum(dollars) for key, dollars in m.costs.items()}
        reported = {(COST_PARTS.index(p), t): x for (p, t), x in totals.items() if p in COST_PARTS}
        m.output("cost", reported, (len(COST_PARTS), len(m.steps)))
        return compile_template(m, quicksum(totals.values()))


def _add_common_inputs(m: StageModel) -> None:
    varying = (g for g, u in enumerate(m.units) if u.kind != "thermal" or m.model_shape.derates)
    m.given("available_mw", m.over_steps(varying))
    # Output up to minimum, and its cost, as fixed by the commitments made before this run.
    m.given("committed_mw", m.over_steps(m.thermal))
    m.given("committed_cost", m.steps)
    for t in m.steps:
        m.add_cost(m.committed_cost[t], t, "production")
