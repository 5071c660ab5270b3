"""A sheet with a name in each row's first column, which remembers the columns asked for."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import isnan, nan
from typing import Any

from festivpy.errors import InputError
from festivpy.formats.festiv.book import Book
from festivpy.tables import Problems, nearest, normal


class Sheet:
    def __init__(self, book: Book, title: str, problems: Problems, needs: tuple[str, ...] = ()):
        """A sheet that `needs` columns must be there."""
        if needs and title not in book.sheets:
            raise InputError(f"{book.path}: there is no sheet {title}")
        header, *body = book.sheets.pop(title, None) or [[]]
        self.title, self.label, self.problems = title, f"{book.path}, {title}", problems
        self.header = [str(cell or "").strip().upper() for cell in header]
        self.asked = {"", "NAME2", *self.header[:1]}
        self.rows = [
            Record(self, number, cells)
            for number, cells in enumerate(body, 2)
            if cells and normal(str(cells[0] or "")) not in ("", "none")
        ]
        self.by_name = {normal(row.name): row for row in self.rows}
        for column in needs:
            if self.rows and column and column not in self.header:
                hint = nearest(column, self.header).replace("did you mean", "is it")
                raise InputError(f"{self.label}: there is no column {column}{hint}")

    def __iter__(self) -> Iterator["Record"]:
        return iter(self.rows)

    def unread_columns(self) -> list[str]:
        unread = [name for name in self.header if name not in self.asked]
        return [name for name in unread if any(row.cell(name) for row in self.rows)]


@dataclass(frozen=True)
class Record:
    sheet: Sheet
    row: int
    cells: list[Any]

    @property
    def name(self) -> str:
        return str(self.cells[0]).strip()

    @property
    def where(self) -> str:
        return f"{self.sheet.label} row {self.row}"

    def cell(self, column: str | int) -> Any:
        """By header or position; None if it is blank."""
        header = self.sheet.header
        if isinstance(column, str):
            column = header.index(column) if column in header else len(self.cells) + len(header)
        self.sheet.asked.update(header[column : column + 1])
        cell = self.cells[column] if column < len(self.cells) else None
        is_blank = isnan(cell) if isinstance(cell, float) else not str(cell).strip()
        return None if is_blank else cell

    def number(self, column: str | int) -> float:
        """A blank is 0."""
        try:
            return float(self.cell(column) or 0.0)
        except ValueError:
            label = column if isinstance(column, str) else column + 1
            self.complain(f"column {label}: {self.cell(column)!r} is not a number")
            return nan

    def complain(self, cause: str) -> None:
        self.sheet.problems.add(f"{self.where}, {cause}")
