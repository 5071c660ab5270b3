"""From a scenario to a case: reads and checks everything, and lists every problem at once."""

import re
from dataclasses import replace

from festivpy.errors import InputError
from festivpy.forecasts.learned import TRAINING_DAYS
from festivpy.forecasts.resample import Grid
from festivpy.forecasts.resized import with_resizings, without_sized_parts
from festivpy.formats import UnitRule, read_dataset
from festivpy.formats.dataset import Dataset
from festivpy.formats.validation import FaultySystem
from festivpy.hooks import Hook, provided
from festivpy.scenario import plausibility
from festivpy.scenario.data import ScenarioData
from festivpy.scenario.derates import check_derates
from festivpy.scenario.feeds import build_feed
from festivpy.scenario.functions import Functions
from festivpy.scenario.outages import build_outages
from festivpy.scenario.penalties import build_penalties
from festivpy.scenario.provenance import checksums, resolved_settings
from festivpy.scenario.reserves.design import Demand, build_design
from festivpy.scenario.reserves.fitting import with_fitted_curves
from festivpy.scenario.reserves.requirements import Sizer
from festivpy.scenario.reserves.tables import product_tables
from festivpy.scenario.reserves.zones import known_zones, with_clusters
from festivpy.scenario.schedules import with_dated_values, with_series
from festivpy.scenario.schema.root import ScenarioSpec
from festivpy.scenario.schema.series import SourceSpec
from festivpy.scenario.schema.system import FilesSpec, SystemSpec
from festivpy.scenario.series.data import SeriesData
from festivpy.scenario.series.headers import check_headers
from festivpy.scenario.series.library import SeriesLibrary
from festivpy.scenario.series.names import ColumnNames
from festivpy.scenario.series.tabular import Tabular
from festivpy.scenario.series.window import data_window
from festivpy.scenario.system_defaults import with_system_defaults
from festivpy.scenario.timelines import build_timeline
from festivpy.system.case import Case
from festivpy.system.clock import DAY, to_seconds
from festivpy.system.reserves import ReserveDesign
from festivpy.system.rules import SolverSettings
from festivpy.system.timeline import Timeline
from festivpy.tables import Problems, TableOptions, nearest
from festivpy.tables.zones import find_zone

_ABOUT_A_KEY = re.compile(rf"({'|'.join(ScenarioSpec.model_fields)})[.:\[](?!csv|toml)|unit rule ")


def located(error: InputError, label: str) -> InputError:
    """Problems that begin with a scenario's key also get its file."""
    return InputError(*(f"{label}: {t}" if _ABOUT_A_KEY.match(t) else t for t in error.problems))


def read_system(spec: SystemSpec, files: FilesSpec) -> Dataset:
    return read_dataset(
        spec.path.path if spec.path else None,
        spec.format,
        options=TableOptions(**dict(files)),
        unit_rules=[
            *(UnitRule(set=row, adds=True) for row in spec.add or ()),
            *(UnitRule(rule.where, rule.set) for rule in spec.units),
        ],
        reader_options=spec.reader_options(),
    )


def assemble(spec: ScenarioSpec, name: str) -> Case:
    problems, functions = Problems(), Functions()
    blocks = []
    for block in spec.market.blocks:
        with problems.catching():
            blocks.append(functions.load(block, "market.blocks"))
    timeline, dataset, data = _foundations(spec, problems)
    spec, dataset = with_system_defaults(spec, dataset, timeline)
    start_s = to_seconds(spec.start)
    period_s = max(DAY, timeline.stages[0].every_s)
    days = Grid(start_s, period_s, -(-spec.days * DAY // period_s))
    if spec.days * DAY % period_s:
        problems.add(f"days: must be a multiple of {period_s // DAY} in this timeline")
    dataset = with_dated_values(dataset, spec, days, problems)
    system = dataset.system

    stated = {name: with_clusters(table, spec.zones) for name, table in spec.reserves.items()}
    tables = stated
    for add_products in provided(Hook.RESERVE_TABLES):
        tables = add_products(spec, tables, dataset, timeline)
    products = product_tables(tables, dataset.reserves, timeline)
    design, demands = ReserveDesign(), list[Demand]()
    with problems.catching():
        design, demands = build_design(products, known_zones(spec.zones, system), system, timeline)

    actual = spec.series.get("actual", SourceSpec())
    sizings = [demand.sizing for demand in demands]
    from_s, to_s = data_window(days, timeline, sizings, actual, dataset, data)
    learns = any(leaf.method == "learned" for s in spec.series.values() for leaf in s.leaves())
    window = from_s - learns * TRAINING_DAYS * DAY, to_s
    names = ColumnNames(system, stated, dataset.reserves)
    tabular = Tabular(data, dataset, names, window)
    library = SeriesLibrary(spec.series, tabular)
    for series in spec.series:
        with problems.catching():
            library.check(series)
    for product, table in spec.reserves.items():
        for odd in (series for series in table.forecasts or () if series not in library.specs):
            hint = nearest(odd, library.specs)
            problems.add(f"reserves.{product}.forecasts: there is no series {odd!r}{hint}")

    sizer = Sizer(system, timeline, days, library, functions, demands)
    rules, feeds = sizer.rules(problems), {}
    resizings = sizer.resizings(problems)
    for stage in timeline.stages:
        own = without_sized_parts(rules, resizings[stage.name])
        with problems.catching():
            feeds[stage.name] = build_feed(stage, days, library, design, demands, own)
    with problems.catching():
        look_ahead_s = max(stage.horizon_s for stage in timeline.stages)
        outages = build_outages(spec, tabular, start_s, days.end_s, look_ahead_s)
    problems.raise_if_any()

    check_derates(feeds[timeline.last.name], system, days)
    penalties = build_penalties(spec.penalties, design)
    for feed in {
        feed.stage.forecast: feed for feed in feeds.values() if feed.source.fixed
    }.values():
        plausibility.warn_of_load(feed, system, days)
    plausibility.warn_of_prices(system, design, penalties)
    plausibility.warn_of_offers(system, spec.reserves)
    case = Case(
        name=name,
        start_s=start_s,
        days=spec.days,
        system=with_series(system, feeds.values()),
        timeline=timeline,
        feeds={name: with_resizings(feed, resizings[name]) for name, feed in feeds.items()},
        reserves=design,
        rules=spec.market.rules(),
        penalties=penalties,
        solver=SolverSettings(spec.solver.name, spec.solver.gap, spec.solver.time_limit),
        tie_seed=spec.solver.seed or 0,
        outages=outages,
        deploys=spec.deployment.units,
        blocks=tuple(blocks),
        keep=spec.output.keep,
        drop=frozenset(spec.output.drop),
        warm_up_days=spec.partitions.warm_up_days,
        stated=spec.model_dump(mode="json", exclude_defaults=True),
        settings=resolved_settings(spec, timeline, penalties, library.specs, products),
    )
    case = with_fitted_curves(case, sizer)
    for apply_design in provided(Hook.APPLY):
        case = apply_design(case, ScenarioData(spec, library, demands))
    plausibility.warn_of_unused_series(spec.series, library.used)
    return replace(case, checksums=checksums([*dataset.files, *data.files, *functions.files]))


def _foundations(spec: ScenarioSpec, problems: Problems) -> tuple[Timeline, Dataset, SeriesData]:
    """The timeline, the system and the reader of series, which all further checks need.

    If the timeline or the system is faulty, the series files are still read, so that their
    problems are listed too.
    """
    timeline = dataset = data = None
    with problems.catching():
        timeline = build_timeline(spec.timeline, spec.stages)
    names: tuple[str, ...] = ()
    with problems.catching():
        try:
            dataset = read_system(spec.system, spec.files)
        except FaultySystem as error:
            names = (*error.names, *spec.reserves)
            raise
    with problems.catching():
        if spec.timezone is not None:
            find_zone(spec.timezone, "timezone")
        data = SeriesData(TableOptions(**dict(spec.files)), spec.timezone)
    for leaf in (leaf for entry in spec.series.values() for leaf in entry.leaves()):
        if data and leaf.file and not (timeline and dataset):
            with problems.catching():
                sheet = data.file(leaf)
                if names:
                    check_headers(sheet, leaf, names)
    if not (timeline and dataset and data):
        problems.raise_if_any()
    assert timeline and dataset and data
    return timeline, dataset, data
