"""Where a table lies in its file: the delimiter, the header and the rows below it."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from operator import and_
from pathlib import Path

from festivpy.errors import InputError
from festivpy.tables.encodings import decode
from festivpy.tables.files import read_bytes
from festivpy.tables.header_units import measure
from festivpy.tables.names import header_key, trim
from festivpy.tables.options import TableOptions
from festivpy.tables.workbooks import sheet_text

_DELIMITERS = ("\t", ";", ",", "|")  # in order of preference: a comma may be a decimal mark
_HEAD_ROWS = 60
_NUMBER = re.compile(r"[-+$€£]*\.?\d(?:[\d., ]*%?|[.\d]*[eE][-+]?\d+)")
_ZONE = re.compile(r"\b(?:UTC|GMT|CES?T|[ECMP][SDP]T)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    path: Path  # for messages, so with the sheet where one was named
    delimiter: str
    header: tuple[str, ...]  # trimmed; blank where a column has no name
    header_row: int  # counted from 1, as editors and spreadsheets do
    body: str
    decimal: str | None = None  # known where a workbook's stored numbers were written out

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Row numbers and trimmed cells, without empty rows, comments and repeated headers."""
        reader = csv.reader(_lines(self.body), delimiter=self.delimiter, skipinitialspace=True)
        number = self.header_row + 1
        try:
            for raw in reader:
                cells = [trim(cell) for cell in raw]
                if not self.is_filler(cells):
                    yield number, cells
                number = self.header_row + reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"{self.path}, row {number}: {error}; is a quote open?") from None

    def is_filler(self, cells: list[str]) -> bool:
        if not "".join(cells).strip("-–—") or tuple(cells) == self.header or cells[0] == "```":
            return True
        return cells[0].startswith("#") and (cells[0].startswith("# ") or not any(cells[1:]))

    def stray_cell(self, row: int, cell: str) -> str:
        return (
            f"{self.path}, row {row}: {cell!r} is under no header; "
            f"is a {self.delimiter!r} inside a name or number not quoted?"
        )


def read_layout(
    path: Path, options: TableOptions, expect: Collection[str] = (), sheet: str | None = None
) -> Layout:
    """`expect` holds headers that help to tell the header row from a title above it."""
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an .xls or protected workbook; save it as .xlsx or CSV")
    if path.suffix.lower() in (".zip", ".ods"):
        raise InputError(f"{path}: unpack a .zip first, and save an .ods as .xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        text, decimal = sheet_text(path, data, options, sheet)
        label = path.with_name(f"{path.name}, sheet {sheet}") if sheet else path
        return replace(_find_layout(label, text, ",", expect), decimal=decimal)
    if sheet:
        raise InputError(f"{path}: is not a workbook, so it has no sheet {sheet!r}")
    return _find_layout(path, decode(path, data, options.encoding), options.delimiter, expect)


def _find_layout(path: Path, text: str, delimiter: str | None, expect: Collection[str]) -> Layout:
    lines = list(islice(_lines(text), _HEAD_ROWS))
    declared = re.match(r'"?sep=(.)"?\s*\n', text, re.IGNORECASE)
    marks = [declared.group(1)] if declared else [delimiter] if delimiter else _DELIMITERS
    keys = {header_key(name) for name in expect}
    candidates = [(mark, _head(lines, mark)) for mark in marks]
    mark, rows = max(candidates, key=lambda candidate: _fit(candidate[1], keys))
    if not rows:
        raise InputError(f"{path}: the file holds no table")
    if max(len(cells) for _, cells in rows) == 1 and len(marks) > 1:
        mark = ","
    row, header = _header(rows, keys)
    body = text[sum(map(len, lines[:row])) :]
    below = [(number, cells) for number, cells in rows if number > row]
    if below and (joined := _with_units(header, [cells for _, cells in below])):
        skipped = below[0][0] - row  # left as empty rows, so that the rest keep their numbers
        header, body = joined, "\n" * skipped + text[sum(map(len, lines[: row + skipped])) :]
    return Layout(path, mark, tuple(header), row, body)


def _with_units(header: list[str], rows: list[list[str]]) -> list[str] | None:
    """If the first of the rows holds units and no numbers, the headers with those in brackets."""
    units, *data = ([*cells, *[""] * len(header)][: len(header)] for cells in rows)
    numeric = [any(_NUMBER.fullmatch(cells[c]) for cells in data) for c in range(len(header))]
    is_known = [measure(unit) is not None for unit in units]
    if any(map(_NUMBER.match, units)) or not any(map(and_, numeric, is_known)):
        return None
    return [
        f"{name} ({unit.strip('()[]')})"
        if name and unit.strip("()[]-–") and (known or over_numbers or _ZONE.search(unit))
        else name
        for name, unit, known, over_numbers in zip(header, units, is_known, numeric, strict=True)
    ]


def _lines(text: str) -> Iterator[str]:
    return (match.group() for match in re.finditer(r".*\n|.+", text))


def _head(lines: list[str], delimiter: str) -> list[tuple[int, list[str]]]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [trim(cell) for cell in cells]) for cells in reader]
    except csv.Error:
        return []
    return [(number, cells) for number, cells in rows if any(cells)]


def _hits(cells: list[str], keys: set[str]) -> int:
    words = [cell for cell in cells if not cell.endswith(":") and not cell[:1].isdigit()]
    bare = (word.partition("(")[0] for word in words)
    return len(keys.intersection(map(header_key, (*words, *bare))))


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _fit(rows: list[tuple[int, list[str]]], keys: set[str]) -> tuple[int, int]:
    """The right delimiter uncovers the expected headers, and gives rows of one width."""
    widths = Counter(len(cells) for _, cells in rows if len(cells) > 1)
    hits = max((_hits(cells, keys) for _, cells in rows), default=-1)
    return hits, max(widths.values(), default=0)


def _header(rows: list[tuple[int, list[str]]], keys: set[str]) -> tuple[int, list[str]]:
    def rank(row: tuple[int, list[str]]) -> tuple[int, int, int]:
        cells = row[1]
        return _hits(cells, keys), _filled(cells), -sum(cell[:1].isdigit() for cell in cells)

    if any(_hits(cells, keys) for _, cells in rows):
        return max(rows, key=rank)
    # A title is narrower than the table. One header may be blank, over a row index.
    typical = sorted(_filled(cells) for _, cells in rows)[len(rows) // 2]
    return next(row for row in rows if _filled(row[1]) >= typical - (not row[1][0]))
