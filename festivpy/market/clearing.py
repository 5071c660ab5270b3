"""Clear one stage's market, run after run, on models that are compiled once."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy import sparse

from festivpy.hooks import Hook, gathered
from festivpy.market.extension import Extension
from festivpy.market.formulation import formulate
from festivpy.market.line_limits import TOLERANCE_MW, LineLimits
from festivpy.market.model import COST_PARTS, ModelShape, StageModel
from festivpy.market.pricing import FastStartRelaxation, PricingRun, has_pricing_run, take_prices
from festivpy.market.records import CommitmentLimits, FleetPosition, Plan, RunResult
from festivpy.market.reserve_price_caps import ReservePriceCaps, capped_cells
from festivpy.market.reserve_requirements import RequirementTables
from festivpy.solve import Inputs, Matrices, Point, Solution, Solver, Watched
from festivpy.system.case import Case
from festivpy.system.conditions import Conditions
from festivpy.system.network import Network
from festivpy.system.timeline import Stage


@dataclass(frozen=True)
class _Compiled:
    matrices: Matrices
    solver: Solver
    lines: LineLimits
    extensions: Sequence[Extension]
    pricing: PricingRun | None = None


class Market:
    def __init__(self, case: Case, network: Network, stage: Stage) -> None:
        self.case, self.network, self.stage = case, network, stage
        self._requirements = RequirementTables(case.reserves, stage)
        self._models: dict[ModelShape, _Compiled] = {}
        self._used: dict[ModelShape, _Compiled] = {}
        self._watched: Mapping[str, Watched] = {}
        self._links = [(k, line) for k, line in enumerate(case.system.lines) if line.dc]
        self._has_load = np.array([bus.load_mw > 0 for bus in case.system.buses])
        self._load_buses = tuple(np.flatnonzero(self._has_load).tolist())
        buses = np.arange(len(network.island))
        self._island_sum = sparse.csr_array((np.ones(len(buses)), (network.island, buses)))

    def restart(self, watched: Mapping[str, Watched]) -> None:
        """Forget all solver state, so that what follows depends on `watched` alone."""
        self._watched, self._used = watched, {}

    def binding_rows(self) -> dict[str, Watched]:
        """The lazy rows worth starting from after the next restart, by number of steps."""
        return {str(key.steps): model.solver.binding_rows() for key, model in self._used.items()}

    def clear(
        self,
        start_s: int,
        conditions: Conditions,
        position: FleetPosition,
        limits: CommitmentLimits | None,
        plans: Sequence[Plan],
    ) -> tuple[RunResult, Point]:
        """`limits` is None in a stage that commits no unit."""
        load_mw = conditions.load_mw
        model = self._latest = self._model(load_mw, position.derate_mw is not None)
        inputs = {
            **vars(position),
            **(vars(limits) if limits else {}),
            **self._requirements.inputs(conditions.requirement_mw),
            "load_mw": load_mw,
            "sheddable_mw": np.maximum(load_mw, 0.0),
            "island_load_mw": self._island_sum @ load_mw,
        }
        for extension in model.extensions:
            inputs |= extension.inputs(start_s, conditions, plans)
        solution = self._schedule(model, inputs)
        run = self._priced(model, solution, conditions)
        for extension in model.extensions:
            extension.settle(solution, run)
        return run, solution.point

    def write_latest_model(self, path: Path) -> None:
        self._latest.solver.write(path)

    def _schedule(self, model: _Compiled, inputs: Inputs) -> Solution:
        stage, settings = self.stage, self.case.solver
        solve: Callable[[Inputs], Solution] = partial(
            model.solver.solve,
            gap=settings.gap if stage.gap is None else stage.gap,
            time_limit_s=stage.time_limit_s or settings.time_limit_s,
        )
        for extension in model.extensions:
            solve = partial(extension.solve, model.solver, solve=solve)
        return solve(inputs)

    def _priced(self, model: _Compiled, solution: Solution, conditions: Conditions) -> RunResult:
        """The schedule's results, with the prices of the pricing run if there is one."""
        repriced = model.pricing.solve(solution) if model.pricing else None
        priced = self._read(model, repriced, conditions) if repriced else None
        run = self._read(model, solution, conditions)
        if model.pricing:
            run.extra["dispatch_lmp"] = run.lmp
        if priced:
            take_prices(run, priced)
            run.solver_seconds += priced.solver_seconds
        return run

    def _model(self, load_mw: np.ndarray, derates: bool) -> _Compiled:
        load_buses = self._load_buses
        if load_mw[~self._has_load].any():
            load_buses = tuple(range(len(self._has_load)))
        model_shape = ModelShape(load_mw.shape[1], load_buses, derates)
        if (model := self._used.get(model_shape)) is None:
            if model_shape not in self._models:
                self._models[model_shape] = self._compile(model_shape)
            model = self._used[model_shape] = self._models[model_shape]
            model.solver.restart(self._watched.get(str(model_shape.steps), {}))
            if model.pricing:
                model.pricing.restart()
            for extension in model.extensions:
                extension.restart()
        return model

    def _compile(self, model_shape: ModelShape) -> _Compiled:
        case, network, stage = self.case, self.network, self.stage
        model = self._formulate(model_shape)
        if not has_pricing_run(case, stage):
            return model
        relaxation = FastStartRelaxation(case, stage)
        own = self._formulate(model_shape, relaxation) if relaxation.fast else model
        pricing = PricingRun(case, network, stage, own.solver, own.matrices, relaxation)
        return replace(model, pricing=pricing)

    def _formulate(self, model_shape: ModelShape, *further: Extension) -> _Compiled:
        case, network, stage = self.case, self.network, self.stage
        added: list[Extension] = [*gathered(Hook.BLOCKS, case, network, stage), *further]
        if capped_cells(case.reserves, stage):
            added.insert(0, ReservePriceCaps(case, stage))
        matrices = formulate(StageModel(case, network, stage, model_shape), added)
        lines = LineLimits(network, matrices, stage.step_hours * case.penalties.line_overload)
        lazy = [lines, *(family for each in added for family in each.lazy_families(matrices))]
        return _Compiled(matrices, Solver(matrices, case.solver.name, lazy), lines, added)

    def _read(self, model: _Compiled, solution: Solution, conditions: Conditions) -> RunResult:
        run = self._read_core(model, solution, conditions)
        for extension in model.extensions:
            extension.read(solution, run)
        run.extra["line_price"] = self._line_prices(model, solution, run)
        return run

    def _line_prices(self, model: _Compiled, solution: Solution, run: RunResult) -> np.ndarray:
        network, rows = self.network, solution.lazy[LineLimits.name]
        prices = model.lines.shadow_prices(rows, run.lmp.shape[1]) / self.stage.step_hours
        # A DC link's limit is a bound on its flow, and worth the margin on the last MW.
        for k, link in self._links:
            sent, received = run.lmp[network.from_bus[k]], run.lmp[network.to_bus[k]]
            margin = abs((1 - link.loss_share) * received - sent - link.flow_cost)
            at_limit = abs(run.flow[k]) > link.limit_mw - TOLERANCE_MW
            if link.min_flow_mw is not None:
                at_limit |= run.flow[k] < link.min_flow_mw + TOLERANCE_MW
            prices[k] = margin * at_limit
        return prices

    def _read_core(self, model: _Compiled, solution: Solution, conditions: Conditions) -> RunResult:
        point, network, tables = solution.point, self.network, self._requirements
        hours = self.stage.step_hours
        ac_mw = network.power_flow(point["supply"] - point.inputs["load_mw"])
        excess_mw = abs(ac_mw) - network.limit_mw[:, None]
        overload_mw = np.where(excess_mw > TOLERANCE_MW, excess_mw, 0.0)
        energy = solution.duals["balance"][network.island] / hours
        congestion = (
            model.lines.congestion(solution.lazy[LineLimits.name], conditions.steps) / hours
        )
        duals = solution.duals["requirement"] / hours
        if self.stage.balance == "trapezoid":
            duals[:, -1] *= 2  # the objective weighs the last interval's reserve at half
        costs = dict(zip(COST_PARTS, point["cost"], strict=True))
        overload_cost = hours * self.case.penalties.line_overload * overload_mw.sum(axis=0)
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
