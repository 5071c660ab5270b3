"""Tables as the sheets of an Excel workbook."""

from collections.abc import Sequence
from math import isfinite
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.utils import get_column_letter

from festivpy.cube.files import replacing
from festivpy.errors import InputError
from festivpy.report.export.tables import Table
from festivpy.report.export.text import without_controls

MOST_ROWS = 2**20 - 1  # Excel's limit, less the header


def write_workbook(tables: Sequence[Table], out: Path) -> None:
    if too_long := [table for table in tables if table.rows > MOST_ROWS]:
        sizes = ", ".join(f"{table.name} has {table.rows:,}" for table in too_long)
        raise InputError(
            f"{out}: a sheet holds {MOST_ROWS:,} rows, but {sizes}. Choose less with --stage, "
            "--variable, --start and --days, or give --out a folder to get CSV files"
        )
    with replacing(out) as stream:
        book = Workbook(write_only=True)  # rows go straight to disk
        for table in tables:
            sheet = book.create_sheet(table.name)
            for position, frame in enumerate(table.frames()):
                if position == 0:
                    _begin(sheet, frame)
                for row in frame.itertuples(index=False, name=None):
                    sheet.append([_cell(sheet, value) for value in row])
        book.save(stream)


def _begin(sheet: Any, frame: pd.DataFrame) -> None:
    sheet.freeze_panes = "A2"
    for position, (name, column) in enumerate(frame.items(), 1):
        least = 12 if column.dtype.kind in "fiub" else 22  # a narrow time shows as ####
        sheet.column_dimensions[get_column_letter(position)].width = max(least, len(str(name)) + 2)
    sheet.append([_cell(sheet, name) for name in frame.columns])


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, without_controls(value))
        cell.data_type = "s"  # openpyxl takes "=…" for a formula and "#N/A" for an error
        if value.startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True  # and it stays text when someone edits the cell
        return cell
    if value != value:  # NaN, or no time
        return None
    return str(value) if isinstance(value, float) and not isfinite(value) else value
