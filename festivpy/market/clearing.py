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
from festivpy.market.line_limits import LineLimits
from festivpy.market.model import ModelShape, StageModel
from festivpy.market.pricing import FastStartRelaxation, PricingRun, take_prices
from festivpy.market.readout import Readout
from festivpy.market.records import CommitmentLimits, FleetPosition, Plan, RunResult
from festivpy.market.reserve_price_caps import ReservePriceCaps, capped_cells
from festivpy.market.reserve_requirements import RequirementTables
from festivpy.market.schedules import schedule_extensions
from festivpy.market.storage import goes_both_ways
from festivpy.solve import Inputs, Matrices, Point, Solution, Solver, Watched
from festivpy.system.case import Case
from festivpy.system.conditions import Conditions
from festivpy.system.network import Network
from festivpy.system.timeline import Stage


@dataclass(frozen=True)
class _Compiled:
    matrices: Matrices
    solver: Solver
    readout: Readout
    extensions: Sequence[Extension]
    pricing: PricingRun | None = None


class Market:
    def __init__(self, case: Case, network: Network, stage: Stage) -> None:
        self.case, self.network, self.stage = case, network, stage
        self.progress: Callable[[float], None] | None = None  # is told the gap while a run solves
        self._keeps_dispatch_lmp = case.rules.keeps_dispatch_lmp(stage, case.reserves)
        self._requirements = RequirementTables(case.reserves, stage)
        self._models: dict[ModelShape, _Compiled] = {}
        self._used: dict[ModelShape, _Compiled] = {}
        self._watched: Mapping[str, Watched] = {}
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
        one_way: bool = False,
    ) -> tuple[RunResult, Point]:
        """Solve and price one run. `limits` is None in a stage that commits no unit.

        `one_way` forbids storage to charge and discharge in the same binding interval.
        """
        load_mw = conditions.load_mw
        model = self._latest = self._model(load_mw, position.derate_mw is not None, one_way)
        inputs = {
            **vars(position),
            **(vars(limits) if limits else {}),
            **self._requirements.inputs(conditions.requirement_mw),
            "load_mw": load_mw,
            "limit_mw": self.network.limit_mw[:, None].repeat(conditions.steps, axis=1),
            "sheddable_mw": np.maximum(load_mw, 0.0),
            "island_load_mw": self._island_sum @ load_mw,
        }
        for extension in model.extensions:
            inputs |= extension.inputs(start_s, conditions, plans)
        solution = self._schedule(model, inputs)
        if not one_way and goes_both_ways(solution.point, self.stage.binding_steps):
            run, point = self.clear(start_s, conditions, position, limits, plans, one_way=True)
            run.solver_seconds += solution.solver_seconds
            return run, point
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
            progress=self.progress,
        )
        for extension in model.extensions:
            solve = partial(extension.solve, model.solver, solve=solve)
        return solve(inputs)

    def _priced(self, model: _Compiled, solution: Solution, conditions: Conditions) -> RunResult:
        """The schedule's results, with the prices of the pricing run if there is one."""
        repriced = model.pricing.solve(solution) if model.pricing else None
        priced = model.readout.read(repriced, conditions) if repriced else None
        run = model.readout.read(solution, conditions)
        if self._keeps_dispatch_lmp:
            run.extra["dispatch_lmp"] = run.lmp
        if priced:
            take_prices(run, priced)
            run.solver_seconds += priced.solver_seconds
        return run

    def _model(self, load_mw: np.ndarray, derates: bool, one_way: bool) -> _Compiled:
        load_buses = self._load_buses
        if load_mw[~self._has_load].any():
            load_buses = tuple(range(len(self._has_load)))
        model_shape = ModelShape(load_mw.shape[1], load_buses, derates, one_way)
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
        if stage not in case.timeline.stages:  # an auxiliary run, whose prices are not kept
            return model
        relaxation = FastStartRelaxation(case, stage)
        own = self._formulate(model_shape, relaxation) if relaxation.fast else model
        pricing = PricingRun(case, network, stage, own.solver, own.matrices, relaxation)
        return replace(model, pricing=pricing)

    def _formulate(self, model_shape: ModelShape, *further: Extension) -> _Compiled:
        case, network, stage = self.case, self.network, self.stage
        added = [*schedule_extensions(case), *gathered(Hook.BLOCKS, case, network, stage), *further]
        if capped_cells(case.reserves, stage):
            added.insert(0, ReservePriceCaps(case, stage))
        matrices = formulate(StageModel(case, network, stage, model_shape), added)
        lines = LineLimits(network, matrices, stage.step_hours * case.penalties.line_overload)
        lazy = [lines, *(family for each in added for family in each.lazy_families(matrices))]
        readout = Readout(case, network, stage, lines, added)
        return _Compiled(matrices, Solver(matrices, case.solver.name, lazy), readout, added)
