"""Any part of a summary as tables."""

from collections.abc import Iterator, Mapping
from typing import Any

from festivpy.report.blocks import Table
from festivpy.report.words import number, percent, words


def tables(caption: str, values: Mapping[str, Any], *, in_dollars: bool = False) -> Iterator[Table]:
    """A table of the plain values, then tables of the nested ones. Lists are left out.

    If all values are nested tables with the same keys, they become the rows of one table.
    """

    def cell(key: str, value: Any) -> str:
        if key.endswith("_share"):
            return percent(value)
        return number(value, 0 if in_dollars else None)

    title = f"{caption} ($)" if in_dollars else caption
    figures, nested = _figures(values), {k: v for k, v in values.items() if isinstance(v, Mapping)}
    if figures:
        yield Table(title, (), [(words(key), cell(key, value)) for key, value in figures.items()])
    rows = {name: _figures(part) for name, part in nested.items()}
    if len({tuple(row) for row in rows.values()}) == 1 and not figures:
        header = ("", *map(words, next(iter(rows.values()))))
        cells = [(words(name), *map(cell, row, row.values())) for name, row in rows.items()]
        yield Table(title, header, cells)
    else:
        for key, part in nested.items():
            yield from tables(f"{caption}: {words(key)}", part, in_dollars=in_dollars)


def _figures(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if not isinstance(value, Mapping | list)}
