"""A table of named columns, read cell by cell."""

from collections.abc import Callable, Collection, Iterator
from itertools import islice
from math import nan
from pathlib import Path

from festivpy.errors import InputError
from festivpy.tables import limits
from festivpy.tables.layout import Layout, read_layout
from festivpy.tables.names import header_key, nearest, normal
from festivpy.tables.numbers import NumberReader, decimal_mark, settled_mark
from festivpy.tables.options import DETECT, TableOptions
from festivpy.tables.problems import Problems

_NO_VALUE = frozenset({"", "na", "n/a", "null", "none", "-", "–", "—"})
FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "t", "x", "1", "1.0"), True),
    **dict.fromkeys(("false", "no", "n", "f", "0", "0.0"), False),
}


class Table:
    """Getters note what is wrong in `problems` and carry on, so call `problems.raise_if_any()`."""

    def __init__(self, layout: Layout, options: TableOptions) -> None:
        self.path = layout.path
        self.header_row = layout.header_row
        self.problems = Problems()
        self.columns = [name for name in layout.header if header_key(name)]
        self.position: dict[str, int] = {}
        self.keys_read: set[str] = set()
        self.written_as: dict[str, tuple[str, float]] = {}  # see `read_as`
        for position, name in enumerate(layout.header):
            key = header_key(name)
            if key and self.position.setdefault(key, position) != position:
                self.problems.add(f"{self.path}, row {self.header_row}: two columns are {name!r}")
        self.rows = [Row(self, number, cells) for number, cells in layout.rows()]
        width = max(self.position.values(), default=0) + 1
        for row in self.rows:
            if stray := next(filter(None, row.cells[width:]), None):
                self.problems.add(layout.stray_cell(row.row, stray))
            elif any("\n" in cell and cell.count(layout.delimiter) >= width for cell in row.cells):
                self.problems.add(f"{row.where}: a quote is opened and not closed")
        proven = decimal_mark(cell for row in self.rows for cell in row.cells)
        self.read_number = NumberReader(layout, settled_mark(layout, options.decimal, proven))

    def __iter__(self) -> Iterator["Row"]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def has(self, column: str) -> bool:
        return header_key(column) in self.position

    def read_as(self, column: str, header: str, factor: float) -> None:
        """From now on `column` means that header, with its numbers multiplied by the factor."""
        self.position[header_key(column)] = self.position[header_key(header)]
        self.written_as[column] = header, factor

    def unread_columns(self) -> list[str]:
        """Those that hold values, and that no getter has asked for so far."""
        unread = [column for column in self.columns if header_key(column) not in self.keys_read]
        return [column for column in unread if any(row.has(column) for row in self.rows)]

    def require(self, *columns: str) -> None:
        """Raises at once, since every row would repeat the complaint."""
        required = set(map(header_key, columns))
        others = [name for name in self.columns if header_key(name) not in required]
        for column in columns:
            if not self.has(column):
                found = nearest(column, others) or f" among {', '.join(self.columns[:8])}"
                found = found.replace("did you mean", "is it")
                self.problems.add(
                    f"{self.path}, row {self.header_row}: there is no column {column!r}{found}"
                )
        if not all(map(self.has, columns)):
            self.problems.raise_if_any()


class Row:
    """A getter with no default needs a value. A column that is absent counts as blank."""

    def __init__(self, table: Table, row: int, cells: list[str]) -> None:
        self.table, self.row, self.cells = table, row, cells

    @property
    def where(self) -> str:
        return f"{self.table.path}, row {self.row}"

    def complain(self, column: str, cause: str) -> None:
        header = self.table.written_as.get(column, (column,))[0]
        self.table.problems.add(f"{self.where}, column {header}: {cause}")

    def has(self, column: str) -> bool:
        """Whether the cell holds a value, and not a blank or a mark for none such as NA."""
        return self.text(column, "").lower() not in _NO_VALUE

    def text(self, column: str, default: str | None = None) -> str:
        position = self.table.position.get(header_key(column), len(self.cells))
        self.table.keys_read.add(header_key(column))
        cell = self.cells[position] if position < len(self.cells) else ""
        if not cell and default is None:
            self.complain(column, "the cell is blank")
        return cell or default or ""

    def number(self, column: str, default: float | None = None) -> float:
        return self._number(column, default, self.table.read_number)

    def share(self, column: str, default: float | None = None) -> float:
        """A fraction, which may be written as a percentage with its sign."""
        return self._number(column, default, self.table.read_number.share)

    def number_or_text(self, column: str) -> float | str:
        try:
            return self.table.read_number(self.text(column))
        except ValueError:
            return self.text(column)

    def flag(self, column: str, default: bool = False) -> bool:
        if not self.has(column):
            return default
        text = self.text(column)
        if normal(text) not in FLAGS:
            self.complain(column, f"{text!r} is neither true nor false")
        return FLAGS.get(normal(text), default)

    def choice(self, column: str, valid: Collection[str], default: str | None = None) -> str:
        text = self.text(column, default)
        if text and normal(text) not in valid:
            self.complain(
                column, f"{text!r} is not one of {', '.join(valid)}{nearest(text, valid)}"
            )
        return normal(text)

    def _number(self, column: str, default: float | None, read: Callable[[str], float]) -> float:
        if default is not None and not self.has(column):
            return default
        try:
            text, factor = self.text(column, ""), self.table.written_as.get(column, ("", 1.0))[1]
            return read(text) * (1.0 if text.endswith("%") else factor)
        except ValueError as error:
            self.complain(column, str(error))
            return nan


def read_table(
    path: Path | str,
    options: TableOptions = DETECT,
    *,
    expect: Collection[str] = (),
    most_rows: int = limits.MAX_LINES,
    sheet: str | None = None,
    required: bool = True,
) -> Table:
    """`expect` names the columns that mark the header row. If `required`, all must be there."""
    layout = read_layout(Path(path), options, expect, sheet)
    if layout.body.count("\n") >= most_rows and any(islice(layout.rows(), most_rows, None)):
        raise InputError(f"{path}: the table is past the limit of {most_rows:,} rows")
    table = Table(layout, options)
    if required:
        table.require(*expect)
    return table
