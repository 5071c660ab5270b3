"""Tables as a folder of CSV files."""

import csv
import re
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from festivpy.report.export.tables import Table
from festivpy.report.export.text import without_controls

INDEX = "columns"  # the table that lists all the others
_ENCODING = "utf-8-sig"  # without the byte-order mark, Excel misreads names that are not ASCII
# Where the list separator is a semicolon, a spreadsheet also begins a cell after each of those.
_FORMULA = re.compile(r'(^|;)(?=[\s"]*[=+\-@])')


def write_folder(tables: Sequence[Table], out: Path) -> None:
    """Replaces an earlier export, once every table is written, and leaves other files alone."""
    out.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=out, prefix=".export-") as folder:
        for table in tables:
            _write(table, Path(folder, f"{table.name}.csv"))
        for path in _earlier_export(out):
            path.unlink()
        for path in list(Path(folder).iterdir()):
            path.replace(out / path.name)


def _write(table: Table, path: Path) -> None:
    with path.open("w", encoding=_ENCODING, newline="") as stream:
        for position, frame in enumerate(table.frames()):
            texts = pd.DataFrame({_text(name): _column(column) for name, column in frame.items()})
            texts.to_csv(stream, header=position == 0, index=False, lineterminator="\n")


def _column(column: pd.Series) -> Any:
    if column.dtype.kind == "M":  # pandas would leave the time out of a day's only timestamp
        codes, times = pd.factorize(column)
        return pd.Categorical.from_codes(codes, times.strftime("%Y-%m-%d %H:%M:%S"))
    return column if column.dtype.kind in "fiub" else column.map(_text)


def _text(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from taking a name for a formula."""
    return _FORMULA.sub(r"\1'", without_controls(value)) if isinstance(value, str) else value


def _earlier_export(out: Path) -> list[Path]:
    index = out / f"{INDEX}.csv"
    if not index.is_file():
        return []
    with index.open(encoding=_ENCODING, errors="replace", newline="") as stream:
        rows = list(csv.reader(stream))
    if rows[:1] != [["table", "column", "units", "meaning"]]:
        return []
    names = {row[0] for row in rows[1:] if row}
    return [path for path in out.glob("*.csv") if path.stem in names]
