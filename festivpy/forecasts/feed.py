"""One stage's conditions, run by run."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from festivpy.errors import InputError
from festivpy.forecasts.requirements import RequirementRule, RequirementRules
from festivpy.forecasts.resample import Grid
from festivpy.forecasts.source import Source
from festivpy.system.clock import NEVER, format_time
from festivpy.system.conditions import INFLOW, LIMIT, OFFER, Conditions
from festivpy.system.grid import System
from festivpy.system.timeline import Stage


class _Span(NamedTuple):
    grid: Grid
    load_mw: np.ndarray
    available_mw: np.ndarray
    requirement_mw: np.ndarray
    vintage_s: np.ndarray | None
    known_until: list[int]  # for each step, the first unknown one from there on
    extra: dict[str, np.ndarray]


class _Prefixed(NamedTuple):
    """The `offer:`, `inflow:` or `limit:` columns of a source."""

    rows: list[int]
    positions: list[int]  # of their units or lines
    default: np.ndarray  # (unit or line, 1) for those that have no column


class StageFeed:
    """Gives each run of a stage its load, available capacity and reserve requirements.

    A series that does not depend on the issue time is resampled a day at a time, and each run
    takes a slice.
    """

    def __init__(
        self,
        stage: Stage,
        source: Source,
        rules: Sequence[RequirementRule],
        system: System,
        days: Grid,
    ) -> None:
        """`days` are the simulated days, or the first stage's periods if those are longer."""
        self.stage, self.source, self._days = stage, source, days
        self._rules = RequirementRules(rules, source.columns)
        self._dated = [c for c, column in enumerate(source.columns) if column in source.dated]
        self._bus_column = np.zeros(len(system.buses), dtype=int)
        self._bus_share = np.zeros((len(system.buses), 1))
        for c, column in enumerate(source.columns):
            if column.group == "load":
                self._bus_column[list(column.buses)] = c
                self._bus_share[list(column.buses), 0] = column.shares
        self._unit_rows = [c for c, column in enumerate(source.columns) if column.kind == "unit"]
        self._units = [system.unit_index[source.columns[c].name] for c in self._unit_rows]
        self._p_max_mw = system.unit_array("p_max_mw").astype(float)[:, None]
        self._shunt_mw = np.array([[bus.shunt_mw] for bus in system.buses])
        self.prefixed = _prefixed(source, system)
        self._day: _Span | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_day": None}

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(self.source.columns[c].name for c in self._dated)

    def conditions(self, start_s: int) -> Conditions:
        stage, issue_s = self.stage, start_s - self.stage.lead_s
        day_s = start_s - (start_s - self._days.start_s) % self._days.step_s
        grid, span = self._horizon(start_s), self._day
        if not self.source.fixed:
            span = self._span(issue_s, day_s, grid)
        elif span is None or span.grid.start_s != day_s:
            steps = self._days.step_s // stage.resolution_s + stage.steps - stage.binding_steps
            span = self._day = self._span(issue_s, day_s, Grid(day_s, stage.resolution_s, steps))
        first = (start_s - span.grid.start_s) // stage.resolution_s
        last = min(first + grid.steps, span.known_until[first])
        if last - first < stage.binding_steps:
            raise InputError(self._gap(start_s))
        vintage_s = None if span.vintage_s is None else span.vintage_s[:, first:last]
        if vintage_s is not None and not np.isnan(vintage_s).all():
            issue_s = int(np.nanmax(vintage_s))
        return Conditions(
            span.load_mw[:, first:last],
            span.available_mw[:, first:last],
            span.requirement_mw[:, first:last],
            issue_s,
            vintage_s,
            {key: values[:, first:last] for key, values in span.extra.items()},
        )

    def check(self) -> int | None:
        """Refuse a gap in any run. Only look-ahead may end early.

        Returns the first run whose look-ahead ends because the rest is issued too late for it.
        """
        too_early_s = None
        for start_s in self._runs_to_check():
            unknown = np.asarray(self._unknown(start_s).any(axis=0))
            if unknown[: self.stage.binding_steps].any() or (unknown[:-1] > unknown[1:]).any():
                raise InputError(self._gap(start_s))
            if too_early_s is None and self._dated and unknown.any():
                in_the_end_mw = self.source.read(NEVER, self._horizon(start_s)).values_mw
                too_early_s = (
                    None if np.isnan(in_the_end_mw[:, unknown.argmax()]).any() else start_s
                )
        return too_early_s

    def _runs_to_check(self) -> Iterator[int]:
        """Without vintages, data can be missing only at its ends or for whole days."""
        every_s = self.stage.every_s
        for day_s in self._days.times_s.tolist():
            runs = range(day_s, day_s + self._days.step_s, every_s)
            yield from runs if self._dated else sorted({runs[0], runs[-1]})

    def _horizon(self, start_s: int) -> Grid:
        stage, steps = self.stage, self.stage.steps
        if stage.cut_at_s:
            steps = min(steps, (stage.cut_at_s - start_s % stage.cut_at_s) // stage.resolution_s)
        return Grid(start_s, stage.resolution_s, steps)

    def _span(self, issue_s: int, day_s: int, grid: Grid) -> _Span:
        values_mw, vintage_s = self.source.read(issue_s, grid)
        load_mw = self._bus_share * values_mw[self._bus_column] + self._shunt_mw
        available_mw = self._p_max_mw.repeat(grid.steps, axis=1)
        available_mw[self._units] = values_mw[self._unit_rows]
        requirement_mw = self._rules.mw(values_mw, day_s, grid)
        extra = {}
        for key, (rows, positions, default) in self.prefixed.items():
            extra[key] = default.repeat(grid.steps, axis=1)
            extra[key][positions] = values_mw[rows]
        for array in (load_mw, available_mw, requirement_mw, *extra.values()):
            array.flags.writeable = False
        if self._dated:
            vintage_s = (self.source.unknown(grid) if vintage_s is None else vintage_s)[self._dated]
        else:
            vintage_s = None
        gaps = np.where(np.isnan(values_mw).any(axis=0), np.arange(grid.steps), grid.steps)
        known_until = np.minimum.accumulate(gaps[::-1])[::-1].tolist()
        return _Span(grid, load_mw, available_mw, requirement_mw, vintage_s, known_until, extra)

    def _unknown(self, start_s: int) -> np.ndarray:
        reading = self.source.read(start_s - self.stage.lead_s, self._horizon(start_s))
        return np.isnan(reading.values_mw)

    def _gap(self, start_s: int) -> str:
        stage, unknown = self.stage, self._unknown(start_s)
        step = int(unknown.any(axis=0).argmax())
        column = self.source.columns[int(unknown[:, step].argmax())]
        time_s = start_s + step * stage.resolution_s
        if self.source.fixed:
            return (
                f"series.{stage.forecast}: has no data for {column} "
                f"at {format_time(self._first_missing_s(time_s))}; change start or days"
            )
        return (
            f"series.{stage.forecast}: nothing known by {format_time(start_s - stage.lead_s)} "
            f"covers {column} at {format_time(time_s)}, which stage {stage.name} needs; "
            "change start or days, or give the series a fallback"
        )

    def _first_missing_s(self, time_s: int) -> int:
        day_s = time_s - (time_s - self._days.start_s) % self._days.step_s
        step_s = self.stage.resolution_s
        grid = Grid(day_s, step_s, (time_s - day_s) // step_s + 1)
        unknown = np.isnan(self.source.read(day_s, grid).values_mw).any(axis=0)
        return day_s + step_s * int(unknown.argmax())


def _prefixed(source: Source, system: System) -> dict[str, _Prefixed]:
    line_index = {line.name: k for k, line in enumerate(system.lines)}
    limit_mw = np.array([[line.limit_mw] for line in system.lines], dtype=float)
    nothing = np.zeros((len(system.units), 1))
    found = {}
    for key, index, default in (
        (OFFER, system.unit_index, nothing),
        (INFLOW, system.unit_index, nothing),
        (LIMIT, line_index, limit_mw),
    ):
        # A copper plate has no line for a limit to apply to.
        rows = [c for c, column in enumerate(source.columns) if column.kind == key and index]
        if rows:
            found[key] = _Prefixed(rows, [index[source.columns[c].subject] for c in rows], default)
    return found
