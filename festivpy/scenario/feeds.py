"""Each stage's feed, checked to cover every load, renewable, requirement and run."""

from collections import Counter
from collections.abc import Iterator, Sequence

from festivpy.errors import InputError
from festivpy.forecasts.columns import PREFIXED, Column
from festivpy.forecasts.combine import join
from festivpy.forecasts.feed import StageFeed
from festivpy.forecasts.requirements import RequirementRule
from festivpy.forecasts.resample import Grid
from festivpy.forecasts.source import ReadAhead, Source
from festivpy.scenario.reserves.design import Demand
from festivpy.scenario.series.library import SeriesLibrary
from festivpy.system.clock import format_time
from festivpy.system.grid import System
from festivpy.system.reserves import ReserveDesign
from festivpy.system.timeline import Stage
from festivpy.tables import Problems
from festivpy.tables.problems import some, warn


def build_feed(
    stage: Stage,
    days: Grid,
    library: SeriesLibrary,
    design: ReserveDesign,
    demands: Sequence[Demand],
    rules: Sequence[RequirementRule],
) -> StageFeed:
    system, problems = library.names.system, Problems()
    forecast = library.get(stage.forecast, f"timeline: stage {stage.name}")
    for fault in _uncovered(forecast, system):
        problems.add(f"series.{stage.forecast}: {fault}")
    wanted: dict[Source, set[Column]] = {
        forecast: {column for column in forecast.columns if column.group != "reserve"}
    }
    if "actual" in library.specs and stage.forecast != "actual":
        with problems.catching():
            actual = library.get("actual", f"timeline: stage {stage.name}")
            if lacking := _known_ahead(forecast, actual, stage):
                wanted.setdefault(actual, set()).update(lacking)
    bought = []
    for demand, rule in zip(demands, rules, strict=True):
        stages = design.products[design.product_index[demand.requirement.product]].stages
        bought.append(rule if stages is None or stage.name in stages else RequirementRule())
        if column := bought[-1].column:
            with problems.catching():
                source = _series_with(column, demand, stage, library)
                wanted.setdefault(source, set()).add(column)
    problems.raise_if_any()
    parts = [source.pick(columns) for source, columns in wanted.items()]
    if not forecast.fixed:  # then every run reads afresh
        parts = [ReadAhead(part) if part.fixed else part for part in parts]
    feed = StageFeed(stage, join(parts), bought, system, days)
    if (start_s := feed.check()) is not None:
        warn(
            f"series.{stage.forecast}: the vintages known to stage {stage.name} end before its "
            f"horizon does, first on {format_time(start_s)}, so its look-ahead is cut short; "
            "shorten the horizon, or give the series a fallback"
        )
    return feed


def _known_ahead(forecast: Source, actual: Source, stage: Stage) -> list[Column]:
    """Offer, inflow and limit columns that the forecast lacks, to be taken from the actuals."""
    given, real = set(forecast.columns), set(actual.columns)
    lacking = [c for c in actual.columns if c.group in PREFIXED and c not in given]
    if lacking:
        warn(
            f"series.{stage.forecast}: has no column {some(list(map(str, lacking)))}, so its "
            "stages are given the actual values ahead of time"
        )
    if extra := [str(c) for c in forecast.columns if c.group in PREFIXED and c not in real]:
        warn(
            f"series.actual: has no column {some(extra)}, though series.{stage.forecast} has, so "
            "its stages go without"
        )
    return lacking


def _series_with(column: Column, demand: Demand, stage: Stage, library: SeriesLibrary) -> Source:
    name = demand.sizing.series or stage.forecast
    source = library.get(name, demand.key)
    if column not in source.columns:
        raise InputError(
            f"{demand.key}: series {name!r} has no column {column.name!r}; add one, or name the "
            'series that has it, as in { series = "actual" }'
        )
    return source


def _uncovered(source: Source, system: System) -> Iterator[str]:
    loads = Counter(b for column in source.columns if column.group == "load" for b in column.buses)
    if twice := [system.buses[b].name for b, count in loads.items() if count > 1]:
        yield f"both an area's column and another give the load of bus {some(twice)}"
    bare = [bus for b, bus in enumerate(system.buses) if bus.load_mw and b not in loads]
    if bare:
        areas = some(list(dict.fromkeys(repr(bus.area) for bus in bare)))
        yield f"has no load for area {areas} (bus {some([bus.name for bus in bare], 3)})"
    elif not loads:
        yield "has no column of load"
    given = {column.name for column in source.columns if column.kind == "unit"}
    renewables = [system.units[g] for g in system.of_kind("renewable")]
    if names := [unit.name for unit in renewables if unit.p_max_mw and unit.name not in given]:
        yield (
            f"has no column for renewable {some(names)}; add one, or list a source such as "
            f'{{ constant = 1.0, units = {{ name = "{names[0]}" }} }}'
        )
