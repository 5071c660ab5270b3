"""What a system's own data says of the scenario. The scenario's keys win."""

from dataclasses import replace
from functools import partial

from festivpy.formats.dataset import Dataset
from festivpy.formats.frames import from_start
from festivpy.scenario.schema.reserves import ReserveSpec
from festivpy.scenario.schema.root import ScenarioSpec
from festivpy.scenario.schema.series import SourceSpec
from festivpy.system.clock import to_seconds
from festivpy.system.timeline import Timeline
from festivpy.tables import normal
from festivpy.tables.problems import sized, warn_unused


def with_system_defaults(
    spec: ScenarioSpec, dataset: Dataset, timeline: Timeline
) -> tuple[ScenarioSpec, Dataset]:
    defaults, start_s = dataset.defaults, to_seconds(spec.start)
    if defaults.get("undated"):
        dated = {name: partial(from_start, load, start_s) for name, load in dataset.series.items()}
        dataset = replace(dataset, series=dated)
    stated = spec.penalties.model_fields_set
    penalties = {k: v for k, v in defaults.get("penalties", {}).items() if k not in stated}
    named = set(map(normal, spec.reserves))
    bought = {name: ReserveSpec() for name in defaults.get("reserves", ()) if name not in named}
    series = _series(spec, dataset, timeline)
    if spec.system.path:  # and not for a test system that comes in a package
        rest = {k: v for k, v in dataset.reserves.items() if k not in named and k not in bought}
        products = [
            f"reserve {name}" if isinstance(mw, str) else sized(f"reserve {name}", mw)
            for name, mw in ((name, table["requirement"]) for name, table in rest.items())
        ]
        warn_unused(spec.system.path.path, products, "a table such as [reserves.NAME] buys one")
        rest = defaults.get("series", {})
        forecasts = [f"the forecasts of series {name}" for name in rest if name not in series]
        warn_unused(spec.system.path.path, forecasts, "stages.NAME.forecast chooses a series")
    update = {
        "penalties": spec.penalties.model_copy(update=penalties),
        "reserves": {**bought, **spec.reserves},
        "series": series,
    }
    return spec.model_copy(update=update), dataset


def _series(spec: ScenarioSpec, dataset: Dataset, timeline: Timeline) -> dict[str, SourceSpec]:
    """The scenario's, and the defaults of those that a stage reads or falls back on."""
    series, defaults = dict(spec.series), dataset.defaults.get("series", {})
    wanted: list[str | None] = [stage.forecast for stage in timeline.stages]
    while wanted:
        if (name := wanted.pop()) in defaults and name and name not in series:
            series[name] = SourceSpec.model_validate(defaults[name])
            wanted.append(series[name].fallback)
    return series
