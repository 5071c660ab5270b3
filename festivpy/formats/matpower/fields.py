"""The matrices and name lists in the text of a case file."""

import re
from pathlib import Path

import numpy as np

from festivpy.errors import InputError
from festivpy.tables.encodings import decode
from festivpy.tables.files import read_bytes

_NEEDED = "bus|gen|branch|gencost|dcline"


class Fields:
    def __init__(self, path: Path) -> None:
        self.path = path
        text = decode(path, read_bytes(path), "latin-1")  # only comments and names hold accents
        text = re.sub(r"(?ms)^\s*%\{\s*$.*?^\s*%\}\s*$", lambda m: "\n" * m[0].count("\n"), text)
        self._text = re.sub(r"('[^'\n]*')|%.*", lambda match: match[1] or "", text)
        if change := re.search(rf"mpc\.(?:{_NEEDED})\s*\(.*\)\s*=[^=]", self._text):
            row = self._text.count("\n", 0, change.start()) + 1
            raise InputError(
                f"{path}, row {row}: code changes the data here, and case files are never run; "
                "write the finished case with MATPOWER's savecase"
            )

    def matrix(self, name: str, width: int, required: bool = False) -> list[tuple[str, np.ndarray]]:
        """Each row's place and values, of which there are at least `width`."""
        from matpowercaseframes.reader import parse_file

        match = re.search(rf"mpc\.{name}\s*=\s*\[([^\]]*)\]", self._text)
        if match is None and required:
            raise InputError(f"{self.path}: there is no mpc.{name}; is it a version 2 case?")
        # The parser wants one row a line, with no commas.
        body = re.sub(r"\.\.\..*\n", " ", match[1] if match else "").replace(",", " ")
        parsed = parse_file(name, f"mpc.{name} = [{body.replace(';', chr(10))}];")
        rows = []
        for number, cells in enumerate(parsed, 1):
            where = f"{self.path}, mpc.{name} row {number}"
            try:
                values = np.array(cells, dtype=float)
            except ValueError as error:
                raise InputError(f"{where}: {error}") from None
            if len(values) < width or np.isnan(values[:width]).any():
                raise InputError(f"{where}: needs {width} numbers")
            rows.append((where, values))
        return rows

    def names(self, name: str, count: int) -> list[str]:
        match = re.search(rf"mpc\.{name}\s*=\s*\{{([^}}]*)\}}", self._text)
        if match is None:
            return [""] * count
        names = [text.strip() for text in re.findall(r"""['"]([^'"]*)['"]""", match[1])]
        if len(names) != count:
            raise InputError(f"{self.path}: mpc.{name} has {len(names)} rows, not {count}")
        return names
