"""The matrices, name lists and numbers that the text of a case file assigns."""

import re
from pathlib import Path

import numpy as np

from festivpy.errors import InputError
from festivpy.tables.encodings import decode
from festivpy.tables.files import read_bytes

Rows = list[tuple[str, np.ndarray]]  # each row's place and values

_MATRICES = ("bus", "gen", "branch", "gencost", "dcline", "dclinecost")
_READ = (*_MATRICES, "baseMVA", "genfuel", "gentype")
_TEXT = r"""'[^'\n]*'|"[^"\n]*\""""
_STATEMENT = re.compile(
    rf"(?:{_TEXT}|\[[^\]]*\]|\{{(?:{_TEXT}|[^}}])*\}}|\([^)\n]*\)|\.\.\..*\n|[^;,\n])+"
)
_ASSIGNMENT = re.compile(r"(\w+)(?:\.(\w+))?([^=]*)=(?!=)\s*(.*)", re.DOTALL)
_LITERAL = re.compile(r"\[[^\[\]]*\]|\{.*\}|[-+.\deE]+", re.DOTALL)
_HARMLESS = re.compile(r"end(function)?|define_constants|\[[^=]*\]\s*=\s*idx_\w+", re.DOTALL)
_CHANGES_NOTHING = re.compile(r"struct(\(\s*\))?|toggle_dcline\(\s*\w+\s*,\s*'on'\s*\)")


class Fields:
    """Only plain assignments are followed. Any other code could change the case."""

    def __init__(self, path: Path) -> None:
        self.path = path
        text = decode(path, read_bytes(path), "latin-1")  # only comments and names hold accents
        text = re.sub(r"(?ms)^\s*%\{\s*$.*?^\s*%\}\s*$", lambda m: "\n" * m[0].count("\n"), text)
        text = re.sub(rf"({_TEXT})|[%#].*", lambda match: match[1] or "", text)
        header = re.search(r"(?m)^\s*function\s+\[?\s*(\w+)\s*\]?\s*=", text)
        self._struct = header[1] if header else "mpc"
        self._values: dict[str, str] = {}
        if not re.search(rf"\b{self._struct}\b", text):
            raise InputError(f"{path}: there is no mpc.bus; is it a version 2 case?")
        for match in _STATEMENT.finditer(text):
            statement = re.sub(r"\.\.\..*\n", " ", match[0]).strip()
            begins_function = re.match(r"function\b", statement)
            if statement == "return" or (begins_function and self._values):
                break
            if statement and not begins_function and not self._follow(statement):
                row = text.count("\n", 0, match.start()) + 1
                raise InputError(
                    f"{path}, row {row}: code changes the data here, and case files are never "
                    "run; write the finished case with MATPOWER's savecase"
                )

    def _follow(self, statement: str) -> bool:
        assignment = _ASSIGNMENT.fullmatch(statement)
        if assignment is None or re.match(r"(if|for|while|switch)\b", statement):
            return bool(_HARMLESS.fullmatch(statement))
        variable, field, part, value = assignment.groups()
        if variable != self._struct:
            return True
        if field is None:
            emptied = value.startswith("struct") and self._values
            return not part.strip() and not emptied and bool(_CHANGES_NOTHING.fullmatch(value))
        self._values[field] = value
        computed = part.strip() or f"{self._struct}." in value or not _LITERAL.fullmatch(value)
        return field not in _READ or not computed

    def others(self) -> list[str]:
        return [name for name in self._values if name not in (*_READ, "version")]

    def base_mva(self) -> float:
        text = self._values.get("baseMVA", "100").strip("[] ")
        if not re.fullmatch(r"\+?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text) or not float(text):
            raise InputError(f"{self.path}: mpc.baseMVA is {text!r}, not a number above 0")
        return float(text)

    def matrix(self, name: str, width: int, required: bool = False) -> Rows:
        """Each row has at least `width` values."""
        from matpowercaseframes.reader import parse_file

        if name not in self._values and required:
            raise InputError(f"{self.path}: there is no mpc.{name}; is it a version 2 case?")
        # The parser wants one row a line, with no commas.
        body = self._values.get(name, "").strip("[]").replace(",", " ").replace(";", "\n")
        rows = []
        for number, cells in enumerate(parse_file(name, f"mpc.{name} = [{body}];"), 1):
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
        if name not in self._values:
            return [""] * count
        names = [text[1:-1].strip() for text in re.findall(_TEXT, self._values[name])]
        if len(names) != count:
            raise InputError(f"{self.path}: mpc.{name} has {len(names)} rows, not {count}")
        return names


def cell(row: np.ndarray, column: int) -> float:
    """0 for an optional column that the row lacks."""
    return float(np.nan_to_num(row[column], posinf=np.inf)) if column < len(row) else 0.0
