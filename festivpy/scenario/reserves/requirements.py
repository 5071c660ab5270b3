"""From each `requirement` key to the rule that the feeds evaluate."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from festivpy.errors import InputError, failure
from festivpy.forecasts import ErrorHistories, ErrorHistory, ShortHistory, sizing
from festivpy.forecasts.ramps import NetLoadRamps
from festivpy.forecasts.requirements import RequirementRule, RequirementRules
from festivpy.forecasts.resample import Grid
from festivpy.forecasts.resized import Resizing
from festivpy.scenario.functions import Functions
from festivpy.scenario.reserves.design import Demand
from festivpy.scenario.reserves.probabilities import lolp_tail_mw
from festivpy.scenario.series.library import SeriesLibrary
from festivpy.system.clock import DAY, HOUR, format_time
from festivpy.system.grid import System
from festivpy.system.timeline import Stage, Timeline
from festivpy.tables import Problems, nearest


@dataclass(frozen=True)
class Sizer:
    system: System
    timeline: Timeline
    days: Grid
    library: SeriesLibrary
    functions: Functions
    demands: Sequence[Demand]

    def rules(self, problems: Problems) -> list[RequirementRule]:
        rules = [self._plain(demand) for demand in self.demands]
        for r, demand in enumerate(self.demands):
            if demand.sizing.is_sized:
                with problems.catching():
                    rules[r] = replace(rules[r], sized_mw=self._sized(demand))
        return rules

    def histories(self, demand: Demand) -> ErrorHistories:
        """Issued at the longest lead of any stage, so that every stage may know the result."""
        spec, stages = demand.sizing, self.timeline.stages
        forecast = self.library.get(spec.forecast or stages[0].forecast, demand.key)
        lead_s = max(stage.lead_s for stage in stages)
        actuals = self.library.actuals(demand.key)
        return ErrorHistories(forecast, actuals, demand.zone.buses, lead_s, spec.window_days * DAY)

    def past_excess_mw(self, demand: Demand) -> np.ndarray:
        """By how much the ramps before the first day exceeded a `ramp` requirement."""
        spec, history = demand.sizing, self.histories(demand).at(self.days.start_s, 1)
        return self._ramps(demand).excess_mw(history, spec.quantile, spec.min_history_days)

    def _ramps(self, demand: Demand) -> NetLoadRamps:
        product, actuals = demand.product, self.library.actuals(demand.key)
        if product.response is None or HOUR % product.response:
            raise InputError(f"{demand.key}: the ramp method needs a response that divides an hour")
        return NetLoadRamps(actuals, demand.zone.buses, product.response, product.direction == "up")

    def _plain(self, demand: Demand) -> RequirementRule:
        """The terms of a requirement that are not sized from forecast errors."""
        spec, buses = demand.sizing, demand.zone.buses
        tail_mw = lolp_tail_mw(demand.pricing.lolp) if demand.pricing.lolp else 0.0
        rule = RequirementRule(
            buses, spec.mw + tail_mw, spec.share_of_load, floor_mw=spec.floor_mw + tail_mw
        )
        if spec.how == "series":
            column = self.library.names.requirement(demand.requirement.product, demand.zone.name)
            return replace(rule, column=column, column_factor=spec.factor)
        if spec.how == "largest_unit":
            units = [self.system.units[g] for g in self.system.of_kind("thermal")]
            sizes_mw = [u.p_max_mw for u in units if self.system.bus_index[u.bus] in buses]
            return replace(rule, fixed_mw=rule.fixed_mw + spec.factor * max(sizes_mw, default=0.0))
        return rule

    def _sized(self, demand: Demand) -> dict[int, np.ndarray]:
        look_ahead_s = max(stage.horizon_s - stage.every_s for stage in self.timeline.stages)
        hourly_mw = self._sizings(demand, self.histories(demand), self.days, look_ahead_s)
        return dict(zip(self.days.times_s.tolist(), hourly_mw, strict=True))

    def resizings(self, problems: Problems) -> dict[str, dict[int, Resizing]]:
        """By stage and requirement, what later stages size again on their own forecast.

        A stage that sees the actuals has no error to size by, and keeps the stage before's figure.
        """
        found: dict[str, dict[int, Resizing]] = {stage.name: {} for stage in self.timeline.stages}
        for r, demand in enumerate(self.demands):
            latest, stages = None, demand.product.stages
            for stage in self.timeline.stages[1:] if demand.sizing.resize else ():
                if stage.forecast != "actual":
                    with problems.catching():
                        latest = self._resizing(demand, stage)
                if latest and (stages is None or stage.name in stages):
                    found[stage.name][r] = latest
        return found

    def _resizing(self, demand: Demand, stage: Stage) -> Resizing:
        every_s = HOUR if stage.every_s % HOUR else stage.every_s
        histories = ErrorHistories(
            self.library.get(stage.forecast, demand.key),
            self.library.actuals(demand.key),
            demand.zone.buses,
            stage.lead_s,
            demand.sizing.window_days * DAY,
            every_s,
        )
        sizings = Grid(self.days.start_s, every_s, (self.days.end_s - self.days.start_s) // every_s)
        hourly_mw = self._sizings(demand, histories, sizings, stage.horizon_s - stage.every_s)
        return Resizing(sizings, hourly_mw, self._plain(demand).floor_mw)

    def _sizings(
        self, demand: Demand, histories: ErrorHistories, periods: Grid, look_ahead_s: int
    ) -> list[np.ndarray]:
        """The hourly MW for each period and its look-ahead."""
        spec, method, offset = demand.sizing, self._method(demand), self._offset(demand, histories)
        hours, sized = -(-(periods.step_s + look_ahead_s) // HOUR), []
        for start_s in periods.times_s.tolist():
            history = histories.at(start_s, hours)
            if history.grid.steps * HOUR < periods.step_s:
                missing = format_time(history.grid.end_s)
                raise InputError(f"{demand.key}: its forecast has no value for {missing}")
            try:
                hourly_mw = spec.factor * method(history) - offset(history)
            except ShortHistory as error:
                if spec.without_history_mw is None:
                    advice = "start later, or set without_history_mw or min_history_days"
                    raise InputError(f"{demand.key}: {error}; {advice}") from None
                hourly_mw = np.full(history.grid.steps, spec.without_history_mw)
            sized.append(np.maximum(hourly_mw, 0.0))
        return sized

    def _method(self, demand: Demand) -> Callable[[ErrorHistory], np.ndarray]:
        spec, min_days = demand.sizing, demand.sizing.min_history_days
        if spec.function:
            function, text = self.functions.load(spec.function, demand.key), spec.function.text
            return lambda history: _called(function, history, text, demand.key)
        if spec.how == "dynamic":
            return lambda history: sizing.dynamic(history, spec.quantile, min_days)
        if spec.how == "ramp":
            ramps = self._ramps(demand)
            return lambda history: ramps.requirement_mw(history, spec.quantile, min_days)
        low, high = spec.percentiles
        return lambda history: sizing.baseline(history, (low, high), spec.years, min_days)

    def _offset(self, demand: Demand, histories: ErrorHistories) -> Callable[[ErrorHistory], Any]:
        """What another product already covers, such as regulation."""
        spec, source = demand.sizing, histories.forecast
        if (name := spec.offset_product) is None:
            return lambda history: spec.offset_mw
        key = f"{demand.key}.offset_product"
        others = {d.requirement.product: d for d in self.demands if d.zone == demand.zone}
        if name not in others or others[name].sizing.is_sized:
            hint = "" if name in others else nearest(name, others)
            raise InputError(f"{key}: {name!r} has no plain requirement in this zone{hint}")
        rule = self._plain(others[name])
        if rule.column and rule.column not in source.columns:
            raise InputError(f"{key}: the forecast used for sizing has no column for {name!r}")
        rules = RequirementRules([rule], source.columns)

        def offset_mw(history: ErrorHistory) -> np.ndarray:
            grid = history.grid
            values_mw = np.nan_to_num(source.read(history.issue_s, grid).values_mw)
            hourly_mw = spec.offset_mw + rules.mw(values_mw, grid.start_s, grid)[0]
            by_block = spec.how == "baseline"
            return sizing.block_means(grid.times_s, hourly_mw) if by_block else hourly_mw

        return offset_mw


def _called(function: Callable[..., Any], history: ErrorHistory, text: str, key: str) -> np.ndarray:
    try:
        result = function(history)
    except Exception as error:
        raise InputError(f"{key}: {failure(error, text.rpartition(':')[0])}") from error
    hours = history.grid.steps
    try:
        hourly_mw = np.broadcast_to(np.asarray(result, dtype=float), hours)
    except (TypeError, ValueError):
        hourly_mw = np.array(np.nan)
    if not np.isfinite(hourly_mw).all():
        raise InputError(
            f"{key}: for {format_time(history.grid.start_s)}, {text} must return a finite number "
            f"of MW or {hours} of them, one for each of outlook.times"
        )
    return hourly_mw
