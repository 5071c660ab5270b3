"""The settings in which variants differ."""

from collections.abc import Iterator, Mapping, Sequence
from textwrap import shorten
from typing import Any

from festivpy.report.blocks import Block, Table

_MOST_ROWS, _SMALL_TABLE, _LINE_CHARACTERS = 12, 4, 110
_UNSET = "not set"


def what_differs(settings: Mapping[str, Mapping[str, Any]]) -> list[Block]:
    """`settings` holds each variant's resolved scenario, with its files' checksums as `file`."""
    rows = list(_differing(list(settings.values()), ""))
    if not rows:
        return ["Nothing: the variants have the same settings and the same input files."]
    width = max(_LINE_CHARACTERS // len(settings), 16)
    cells = [
        (key, *(shorten(_text(value), width, placeholder=" …") for value in values))
        for key, values in rows[:_MOST_ROWS]
    ]
    rest = ", ".join(key for key, _ in rows[_MOST_ROWS:])
    more = [f"They also differ in {shorten(rest, 400, placeholder=' …')}."] if rest else []
    return [Table("", ("Setting", *settings), cells), *more]


def _differing(values: Sequence[Any], key: str) -> Iterator[tuple[str, Sequence[Any]]]:
    """The dotted keys whose values differ between variants, with those values.

    A large table takes one row if it is the same in all the variants that have it.
    """
    values = [None if value in ([], {}) else value for value in values]
    if all(value == values[0] for value in values):
        return
    present = [value for value in values if value is not None]
    if all(map(_holds_keys, present)):
        tables = [_as_table(value) for value in values]
        rows = [
            row
            for name in dict.fromkeys(name for table in tables for name in table)
            for row in _differing([t.get(name) for t in tables], f"{key}.{name}".lstrip("."))
        ]
        if any(name == f"{key}.method" for name, _ in rows):  # its other keys only follow from it
            rows = [row for row in rows if row[0] == f"{key}.method" or _disagree(row[1])]
        if len(rows) <= _SMALL_TABLE or _disagree(values):
            yield from rows
            return
    if key.startswith("file."):
        versions = list(dict.fromkeys(present))
        labels = [f"version {k}" if versions[1:] else "read" for k in range(1, len(versions) + 1)]
        values = [value and labels[versions.index(value)] for value in values]
        key = f"file {key.removeprefix('file.')}"
    yield key, values


def _disagree(values: Sequence[Any]) -> bool:
    present = [value for value in values if value is not None]
    return any(value != present[0] for value in present)


def _holds_keys(value: Any) -> bool:
    return isinstance(value, Mapping) or (isinstance(value, list) and isinstance(value[0], Mapping))


def _as_table(value: Any) -> Mapping[str, Any]:
    """A list's entries go by their names, or else by their numbers."""
    if not isinstance(value, list):
        return value or {}
    return {str(entry.get("name", k)): entry for k, entry in enumerate(value, 1)}


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {_text(part)}" for key, part in value.items())
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.10g}"
    return _UNSET if value is None else str(value)
