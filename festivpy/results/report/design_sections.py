"""Sections that only some market designs have."""

from collections.abc import Iterator, Mapping
from typing import Any

from festivpy.results.report.blocks import Block, Section, Table
from festivpy.results.report.survey import Survey
from festivpy.results.report.words import words

_SHOWN_ELSEWHERE = {"period", "cost", "energy_mwh", "energy_by_fuel_mwh", "prices", "stages"}
_SHOWN_ELSEWHERE |= {"commitment", "reserves", "forecast_error", "reliability", "seams"}
_SHOWN_ELSEWHERE |= {"scenario", "timeline", "settlement", "settlement_lines"}


def sections(run: Survey) -> Iterator[Section]:
    for key, values in run.summary.items():
        if key not in _SHOWN_ELSEWHERE:
            blocks: list[Block] = list(tables(words(key), values))
            yield Section(words(key), blocks)


def tables(caption: str, values: Any) -> Iterator[Table]:
    """Any part of a summary. Entries with the same keys become the rows of one table."""
    if isinstance(values, list):
        values = {str(position): item for position, item in enumerate(values, 1)}
    if not isinstance(values, Mapping):
        values = {caption: values}
    nested = {key: v for key, v in values.items() if isinstance(v, Mapping | list)}
    rows = [row for row in values.values() if isinstance(row, Mapping) and _is_flat(row)]
    if len(rows) == len(values) > 0 and all(list(row) == list(rows[0]) for row in rows):
        cells = [(name, *row.values()) for name, row in values.items()]
        yield Table(caption, ("", *map(words, rows[0])), cells)
        return
    yield Table.of(caption, {key: v for key, v in values.items() if key not in nested})
    for key, part in nested.items():
        yield from tables(f"{caption}: {words(key)}", part)


def _is_flat(row: Mapping[str, Any]) -> bool:
    return not any(isinstance(value, Mapping | list) for value in row.values())
