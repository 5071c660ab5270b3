"""From a solution of one compiled model to a run's quantities, prices and costs."""

from collections.abc import Sequence

import numpy as np

from festivpy.market.extension import Extension
from festivpy.market.line_limits import TOLERANCE_MW, LineLimits
from festivpy.market.model import COST_PARTS
from festivpy.market.records import RunResult
from festivpy.market.reserve_requirements import RequirementTables
from festivpy.solve import Solution
from festivpy.system.case import Case
from festivpy.system.conditions import Conditions
from festivpy.system.network import Network
from festivpy.system.timeline import Stage


class Readout:
    def __init__(
        self,
        case: Case,
        network: Network,
        stage: Stage,
        lines: LineLimits,
        extensions: Sequence[Extension],
    ) -> None:
        self._case, self._network, self._stage = case, network, stage
        self._lines, self._extensions = lines, extensions
        self._requirements = RequirementTables(case.reserves, stage)
        self._links = [(k, line) for k, line in enumerate(case.system.lines) if line.dc]

    def read(self, solution: Solution, conditions: Conditions) -> RunResult:
        run = self._read_core(solution, conditions)
        for extension in self._extensions:
            extension.read(solution, run)
        run.extra["line_price"] = self._line_prices(solution, run)
        return run

    def _line_prices(self, solution: Solution, run: RunResult) -> np.ndarray:
        network, rows = self._network, solution.lazy[LineLimits.name]
        prices = self._lines.shadow_prices(rows, run.lmp.shape[1]) / self._stage.step_hours
        # A DC link's limit is a bound on its flow, and worth the margin on the last MW.
        for k, link in self._links:
            sent, received = run.lmp[network.from_bus[k]], run.lmp[network.to_bus[k]]
            margin = abs((1 - link.loss_share) * received - sent - link.flow_cost)
            at_limit = abs(run.flow[k]) > solution.point.inputs["limit_mw"][k] - TOLERANCE_MW
            if link.min_flow_mw is not None:
                at_limit |= run.flow[k] < link.min_flow_mw + TOLERANCE_MW
            prices[k] = margin * at_limit
        return prices

    def _read_core(self, solution: Solution, conditions: Conditions) -> RunResult:
        point, network, tables = solution.point, self._network, self._requirements
        hours = self._stage.step_hours
        ac_mw = network.power_flow(point["supply"] - point.inputs["load_mw"])
        excess_mw = abs(ac_mw) - point.inputs["limit_mw"]
        overload_mw = np.where(excess_mw > TOLERANCE_MW, excess_mw, 0.0)
        energy = solution.duals["balance"][network.island] / hours
        congestion = (
            self._lines.congestion(solution.lazy[LineLimits.name], conditions.steps) / hours
        )
        duals = solution.duals["requirement"] / hours
        if self._stage.balance == "trapezoid":
            duals[:, -1] *= 2  # the objective weighs the last interval's reserve at half
        costs = dict(zip(COST_PARTS, point["cost"], strict=True))
        overload_cost = hours * self._case.penalties.line_overload * overload_mw.sum(axis=0)
        return RunResult(
            power=point["power"],
            available=point.inputs["available_mw"],
            charge=point["charge"],
            energy=point["energy"],
            reserve=point["online_reserve"] + point["offline_reserve"],
            requirement=tables.by_zone(conditions.requirement_mw),
            shortage=tables.by_zone(point["shortage"].sum(axis=1)),
            reserve_price=tables.prices(duals, point.inputs["required_mw"]),
            load=conditions.load_mw,
            shed=point["shed"],
            surplus=point["surplus"],
            lmp=energy + congestion,
            lmp_energy=energy,
            lmp_congestion=congestion,
            flow=ac_mw + point["dc_flow"],
            overload=overload_mw,
            objective=solution.objective,
            gap=solution.gap,
            solver_seconds=solution.solver_seconds,
            cost_production=costs["production"],
            cost_reserve_offers=costs["reserve_offers"],
            cost_load_shed=costs["load_shed"],
            cost_reserve_shortage=costs["reserve_shortage"],
            cost_other_penalties=costs["other_penalties"] + overload_cost,
        )
