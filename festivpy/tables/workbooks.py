"""One sheet of an .xlsx workbook as delimited text, row for row."""

import csv
import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from festivpy.errors import InputError
from festivpy.tables import limits
from festivpy.tables.files import read_bytes
from festivpy.tables.names import nearest, normal
from festivpy.tables.options import TableOptions


def sheet_text(
    path: Path, data: bytes, options: TableOptions, sheet: str | None
) -> tuple[str, str | None]:
    """Comma-separated text, and the decimal mark of its stored fractions if it has any.

    Formulas give the values that the spreadsheet last stored.
    """
    with _reading(path, data) as load:
        values, formulas = load(data_only=True), load(data_only=False)
        title = _choose(path, _titles(values), sheet, options.sheet)
        return _as_text(path, values[title], formulas[title], options.decimal or ".")


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in (".xlsx", ".xlsm")


def sheet_titles(path: Path) -> list[str]:
    """Of the sheets that hold anything."""
    with _reading(path, read_bytes(path)) as load:
        return _titles(load(data_only=True))


@contextmanager
def _reading(path: Path, data: bytes) -> Iterator[Callable[..., Any]]:
    import openpyxl

    try:
        size = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
        limits.check_limit(path, size, limits.MAX_FILE_BYTES, "bytes unpacked")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles, not values
            yield lambda **keys: openpyxl.load_workbook(io.BytesIO(data), read_only=True, **keys)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"{path}: not a readable .xlsx workbook ({error})") from None


def _titles(book: Any) -> list[str]:
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs store a wrong extent
    return [
        sheet.title
        for sheet in book.worksheets
        if any(cell is not None for row in sheet.iter_rows(values_only=True) for cell in row)
    ]


def _choose(path: Path, titles: list[str], sheet: str | None, usual: str | None) -> str:
    """`usual` is `files.sheet`. It covers all workbooks, so one with a single sheet ignores it."""
    if not titles:
        raise InputError(f"{path}: the workbook is empty")
    if len(titles) == 1 and not sheet:
        return titles[0]
    for title in titles:
        if normal(title) == normal(sheet or usual or path.stem):
            return title
    if sheet:
        hint = nearest(sheet, titles) or f" (it has {', '.join(titles)})"
        raise InputError(f"{path}: there is no sheet {sheet!r}{hint}")
    raise InputError(
        f"{path}: set a series' sheet, or files.sheet, to one of its sheets: {', '.join(titles)}"
    )


def _as_text(path: Path, sheet: Any, formulas: Any, decimal: str) -> tuple[str, str | None]:
    formulas.reset_dimensions()
    rows: list[list[str]] = []
    cells, fractions = 0, False
    for row in sheet.iter_rows(values_only=True):
        cells += len(row)
        limits.check_limit(path, cells, limits.MAX_WORKBOOK_CELLS, "cells")
        rows.append([_spell(value, decimal) for value in row])
        fractions = fractions or any(isinstance(v, float) and not v.is_integer() for v in row)
    if any("" in row for row in rows):
        # A formula that was never calculated must not pass for a blank, which means a default.
        for row, written in zip(rows, formulas.iter_rows(values_only=True), strict=True):
            row[:] = [text or str(cell or "") for text, cell in zip(row, written, strict=True)]
    text = io.StringIO()
    width = max(map(len, rows))
    csv.writer(text, lineterminator="\n").writerows(row + [""] * (width - len(row)) for row in rows)
    return text.getvalue(), decimal if fractions else None


def _spell(value: object, decimal: str) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else repr(value).replace(".", decimal)
    if value == datetime(1900, 1, 1):  # 24:00 in a cell that is formatted as a time of day
        return "24:00"
    if isinstance(value, datetime):  # stored as a fraction of a day, so a hair off the second
        return f"{value + timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S}"
    if isinstance(value, timedelta):  # how a spreadsheet holds 24:00
        return "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    return "" if value is None else " ".join(str(value).splitlines())
