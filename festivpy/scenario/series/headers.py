"""A check of series headers by name alone, for a system too faulty to be built."""

from collections.abc import Collection

from festivpy.errors import InputError
from festivpy.scenario.schema.series import SourceSpec
from festivpy.scenario.series.data import value_targets
from festivpy.scenario.series.names import unmatched
from festivpy.scenario.series.sheets import Sheet
from festivpy.tables import normal
from festivpy.tables.header_units import split_unit


def check_headers(sheet: Sheet, spec: SourceSpec, names: Collection[str]) -> None:
    """Headers such as `bus:1` and `spin.city` pass: only a built system can judge them."""
    if spec.column is not None or spec.requirement_of is not None:
        return
    known, targets = set(map(normal, names)), value_targets(spec)

    def names_for(header: str) -> list[str]:
        mapped = targets.get(normal(header)) or targets.get(_bare(header))
        return mapped[1] if mapped else [header]

    if faults := [
        unmatched(name, f"{sheet.label}, column {header!r}", names)
        for header in sheet.headers
        for name in names_for(header)
        if known.isdisjoint((normal(name), _bare(name))) and ":" not in name and "." not in name
    ]:
        raise InputError(*faults)


def _bare(header: str) -> str:
    return normal(split_unit(header)[0])
