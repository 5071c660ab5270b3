"""The sheets of an input file and its series files, in either form, as rows of cells."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

from festivpy.errors import InputError
from festivpy.system.clock import DAY
from festivpy.tables import find_path, limits

Cells = list[list[Any]]  # the header first

_MAIN, _SERIES = "Main Input File", "Time Series Data"
_EXCEL_EPOCH = datetime(1899, 12, 31)  # for a day fraction of 1 or more, shown as a date


def is_festiv_workbook(path: Path) -> bool:
    with suppress(OSError, KeyError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return b'name="genbus"' in archive.read("xl/workbook.xml").lower()
    return False


class Book:
    def __init__(self, path: Path) -> None:
        self.path, self.files = path, [path]
        self._is_hdf5 = path.suffix.lower() in (".h5", ".hdf5")
        sheets = _hdf5_tables(path, _MAIN) if self._is_hdf5 else _worksheets(path)
        self.sheets = {title.strip().upper(): cells for title, cells in sheets}

    def series(self, sheet: str) -> list[tuple[str, Cells]]:
        """The place and cells of each day's file that the sheet lists."""
        names = [str(row[0]).strip() for row in self.sheets.pop(sheet, [])[1:] if row and row[0]]
        find = self._stored if self._is_hdf5 else self._beside
        return [find(sheet, name) for name in names if name.lower() != "none"]

    def _stored(self, sheet: str, name: str) -> tuple[str, Cells]:
        found = dict(_hdf5_tables(self.path, _SERIES, name))
        if not found:
            raise InputError(f"{self.path}, {sheet}: there is no table {name!r} under {_SERIES}")
        words = set(sheet.split("_"))
        key = max(found, key=lambda key: len(words & set(re.split(r"\W", key.upper()))))
        return f"{self.path}, {name}", found[key]

    def _beside(self, sheet: str, name: str) -> tuple[str, Cells]:
        """A series file beside the workbook. An .xlsx copy is preferred to a listed .xls file."""
        names = (re.sub(r"(?i)(\.xlsx?)?$", ".xlsx", name, count=1), name)
        places = (
            find_path(self.path.parent, f"{to}/{n}") for n in names for to in ("TIMESERIES", ".")
        )
        if (path := next(filter(None, places), None)) is None:
            raise InputError(f"{self.path}, {sheet}: there is no file TIMESERIES/{name}")
        self.files.append(path)
        return str(path), next((cells for _, cells in _worksheets(path) if len(cells) > 1), [])


def _worksheets(path: Path) -> Iterator[tuple[str, Cells]]:
    import openpyxl

    if path.suffix.lower() == ".xls":
        raise InputError(f"{path}: save this workbook as .xlsx, under the same name")
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
        limits.check_limit(path, size, limits.MAX_FILE_BYTES, "bytes unpacked")
        with warnings.catch_warnings(), path.open("rb") as file:
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles, not values
            sheets = []
            for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some programs store a wrong extent
                rows = sheet.iter_rows(values_only=True)
                sheets.append((sheet.title, [list(map(_plain, row)) for row in rows]))
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"{path}: not a readable .xlsx workbook ({error})") from None
    return iter(sheets)


def _plain(cell: Any) -> Any:
    """A time is a fraction of a day, however it is shown."""
    if isinstance(cell, time):
        cell = datetime.combine(_EXCEL_EPOCH, cell)
    if isinstance(cell, datetime):
        cell -= _EXCEL_EPOCH
    if isinstance(cell, timedelta):
        return cell.total_seconds() / DAY
    return cell.decode("utf-8", "replace") if isinstance(cell, bytes) else cell


def _hdf5_tables(path: Path, group: str, only: str | None = None) -> list[tuple[str, Cells]]:
    import h5py

    tables = []

    def visit(key: str, node: Any) -> None:
        if isinstance(node, h5py.Dataset) and only in (None, key.rpartition("/")[2]):
            rows = node[()].ravel().tolist() if node.dtype.names else []
            cells = [list(map(_plain, row)) for row in rows]
            tables.append((key, [list(node.dtype.names or ()), *cells]))

    try:
        with h5py.File(path, "r") as file:
            if _MAIN not in file:
                raise InputError(
                    f"{path}: has no group {_MAIN!r}, so it is no FESTIV input; "
                    "if it is a PyPSA network, export it as netCDF"
                )
            if group in file:
                file[group].visititems(visit)
    except OSError as error:
        raise InputError(f"{path}: cannot be read as HDF5 ({error})") from None
    return tables


def is_festiv_hdf5(path: Path) -> bool:
    """Looks inside the file, since festivpy's own results also end in .h5."""
    import h5py

    try:
        with path.open("rb") as stream, h5py.File(stream, "r") as file:
            return _MAIN in file
    except OSError:
        return False
