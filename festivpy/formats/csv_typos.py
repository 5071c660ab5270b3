"""Slips in a folder of tables that would leave a default in force unnoticed."""

from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path

from festivpy.tables import Table, normal
from festivpy.tables.names import header_key
from festivpy.tables.problems import some, warn

_WITHOUT = {"limit_mw": "no line has a limit", "marginal_cost": "energy is free"}


def warn_of_unread_lines(folder: Path) -> None:
    for path in sorted(folder.iterdir()):
        if path.is_file() and normal(path.name).startswith(("line", "branch")):
            warn(f"{path}: is not read, so the system is a copper plate; save lines as lines.csv")


def warn_of_rows(table: Table) -> None:
    width = max(table.position.values()) + 1
    if short := [row for row in table if len(row.cells) < width]:
        others = f" (and {len(short) - 1} more)" if len(short) > 1 else ""
        warn(
            f"{short[0].where}{others}: has {len(short[0].cells)} cells under {width} headers, so "
            "its last columns are blank; is a cell missing before them?"
        )
    if marked := [row for row in table if row.cells[0].startswith("#")]:
        warn(
            f"{marked[0].where}: {marked[0].cells[0]!r} is read as data; "
            "a comment needs a space after its #"
        )


def warn_of_columns(table: Table, unused: Sequence[str], absent: Sequence[str]) -> None:
    """`unused` are headers that mean nothing here, and `absent` the columns that it lacks."""
    where = f"{table.path}, row {table.header_row}"
    by_key, hinted = {header_key(column): column for column in absent}, set()
    for header in unused:
        key = header_key(header)
        close = get_close_matches(key, by_key, n=1, cutoff=0.75)
        close += [other for other in by_key if len(key) > 3 and other.startswith(key)]
        if close:
            hinted.add(by_key[close[0]])
            warn(f"{where}: column {header!r} is not used (did you mean {by_key[close[0]]!r}?)")
    for column, effect in _WITHOUT.items():
        if unused and column in absent and column not in hinted:
            warn(f"{where}: there is no column {column!r}, so {effect}; not used: {some(unused)}")
