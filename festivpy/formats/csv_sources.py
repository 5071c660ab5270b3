"""Where a system's tables are: a file for each in a folder, or a sheet for each in a workbook."""

from pathlib import Path
from typing import NamedTuple

from festivpy.errors import InputError
from festivpy.tables import nearest, normal
from festivpy.tables.files import find_table, require_table
from festivpy.tables.workbooks import is_workbook, sheet_titles

_SHEETS = {
    "buses": ("buses", "nodes"),
    "units": ("units", "generators"),
    "lines": ("lines", "branches"),
}


class TableSource(NamedTuple):
    path: Path
    sheet: str | None = None


class SystemTables:
    def __init__(self, path: Path) -> None:
        if not path.is_dir() and not is_workbook(path):
            raise InputError(f"{path}: the csv format needs a folder of tables, or a workbook")
        self._path = path
        self.sheets = None if path.is_dir() else sheet_titles(path)

    def find(self, stem: str) -> TableSource | None:
        if self.sheets is None:
            path = find_table(self._path, stem)
            return TableSource(path) if path else None
        titles = (t for name in _SHEETS[stem] for t in self.sheets if normal(t) == name)
        return next((TableSource(self._path, title) for title in titles), None)

    def require(self, stem: str) -> TableSource:
        if self.sheets is None:
            return TableSource(require_table(self._path, stem))
        if found := self.find(stem):
            return found
        hint = nearest(stem, self.sheets) or f" (it has {', '.join(self.sheets) or 'none'})"
        raise InputError(f"{self._path}: there is no sheet {stem!r}{hint}")

    def like_lines(self) -> list[str]:
        """Files or sheets that were probably meant to be the lines, where there are none."""
        if self.find("lines"):
            return []
        files = (path.name for path in sorted(self._path.glob("*")) if path.is_file())
        return [
            name for name in self.sheets or files if normal(name).startswith(("line", "branch"))
        ]
