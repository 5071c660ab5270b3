"""The products that a scenario names, with what it leaves out taken from the system's own."""

from collections.abc import Mapping
from typing import Any

from festivpy.scenario.schema.requirement import RequirementSpec
from festivpy.scenario.schema.reserves import PRICING, ReserveSpec
from festivpy.system.timeline import Timeline
from festivpy.tables import normal

OWN_SERIES = "system:"  # prefixes the name of the system's own series, whatever [series] says


def product_tables(
    stated: Mapping[str, ReserveSpec], own: Mapping[str, Mapping[str, Any]], timeline: Timeline
) -> dict[str, ReserveSpec]:
    """The enabled products only."""
    by_key = {normal(name): table for name, table in own.items()}
    return {
        name: _over(by_key[normal(name)], spec, timeline) if normal(name) in by_key else spec
        for name, spec in stated.items()
        if spec.enabled
    }


def _over(own: Mapping[str, Any], spec: ReserveSpec, timeline: Timeline) -> ReserveSpec:
    table, stated = dict(own), spec.stated()
    for group in (PRICING, ("zone", "zones")):
        if stated.keys() & group:
            table = {key: value for key, value in table.items() if key not in group}
    # A product with no real-time series is bought only by the stages that use a forecast.
    sources = table.pop("forecasts", None)
    if sources and "actual" not in sources and not stated.keys() & {"stages", "forecasts"}:
        table["stages"] = [stage.name for stage in timeline.stages if stage.forecast != "actual"]
    if sources:
        table["requirement"] = RequirementSpec(series=OWN_SERIES + sources[0])
    return ReserveSpec.model_validate(table).model_copy(update=stated)
