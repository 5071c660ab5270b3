"""Warnings about typing mistakes in a system's tables that would leave a default in force."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path

from festivpy.errors import printable
from festivpy.formats.csv_headers import Meaning, lacks_its_unit
from festivpy.formats.csv_sources import SystemTables
from festivpy.tables import Table
from festivpy.tables.names import TOTALS, header_key, normal
from festivpy.tables.problems import warn, warn_unused

_WITHOUT = {"limit_mw": "no line has a limit", "marginal_cost": "energy is free"}
PRICED_BY = {"segment_1_price", "heat_rate", "segment_1_heat_rate"}


def warn_of_unread_lines(path: Path, tables: SystemTables) -> None:
    effect = "is not read, so the system is a copper plate"
    for name in tables.like_lines():
        if tables.sheets is None:
            warn(f"{path / name}: {effect}; save lines as lines.csv")
        else:
            warn(f"{path}, sheet {name}: {effect}; name the sheet lines")


def drop_totals(table: Table, bus_column: str) -> None:
    totals = [r for r in table if normal(r.text("name", "")) in TOTALS and not r.has(bus_column)]
    table.rows = [row for row in table if row not in totals]
    warn_unused(table.path, [f"the totals in row {row.row}" for row in totals])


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


def warn_of_columns(
    table: Table, stem: str, meanings: Mapping[str, Meaning], known: Sequence[str]
) -> None:
    """Warns of each column that holds values and is not recognised."""
    used = {meaning.column for meaning in meanings.values()}
    used |= {"marginal_cost"} if used & {*PRICED_BY, "bid_price"} else set()
    absent = {header_key(column): column for column in known if column not in used}
    unused = [header for header in table.unread_columns() if header not in meanings]
    effects = [
        f"there is no column {column!r}, so {effect}"
        for column, effect in _WITHOUT.items()
        if column in absent.values()
    ]
    names = [header + _hint(header, stem, absent) for header in unused]
    if names and effects:
        warn(f"{table.path}: {effects[0]}; not used: {', '.join(map(printable, names))}")
    else:
        warn_unused(table.path, names)


def _hint(header: str, stem: str, absent: Mapping[str, str]) -> str:
    key = header_key(header)
    if (column := lacks_its_unit(header, stem)) in absent.values():
        return f" (for {column}, put its unit in the header)"
    close = get_close_matches(key, absent, n=1, cutoff=0.75)
    close += [other for other in absent if len(key) > 3 and other.startswith(key)]
    return f" (did you mean {absent[close[0]]!r}?)" if close else ""
