"""A long table, read a column at a time by pandas' C parser."""

import io
import re
import warnings
from collections.abc import Collection
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from festivpy.errors import InputError
from festivpy.tables.layout import Layout
from festivpy.tables.names import trim
from festivpy.tables.numbers import NumberReader, decimal_mark, settled_mark
from festivpy.tables.options import TableOptions
from festivpy.tables.problems import SHOWN, Problems

_SAMPLE_CELLS = 500


class Columns:
    """Columns go by position. Those in `text` stay as they are written."""

    def __init__(self, layout: Layout, options: TableOptions, text: Collection[int] = ()) -> None:
        self.layout = layout
        self.problems = Problems()
        self._faults: dict[str, str] = {}  # by the text of the cell
        sample = [row for _, row in islice(layout.rows(), 2 + _SAMPLE_CELLS // len(layout.header))]
        if not sample:
            raise InputError(f"{layout.path}: there are no rows below the header")
        proven = decimal_mark(
            (cell for cells in sample for c, cell in enumerate(cells) if c not in text), enough=20
        )
        mark = settled_mark(layout, options.decimal, proven)
        # The first rows may be all zeros, with decimal commas further down.
        if mark is None and layout.delimiter != "," and "," in layout.body:
            mark = decimal_mark(
                cell for _, row in layout.rows() for c, cell in enumerate(row) if c not in text
            )
        width = max(len(layout.header), *map(len, sample))
        # While the mark is in doubt, pandas must not read 1.234 for us.
        in_doubt = mark is None and layout.delimiter != "," and "." in layout.body
        named = max(c for c, name in enumerate(layout.header) if name)
        text = {*text, *range(named + 1, width)}
        self._frame = self._parse(width, range(width) if in_doubt else text, mark or ".")
        self.rows = self._frame.index.to_numpy() + layout.header_row + 1
        numeric = [c for c, dtype in enumerate(self._frame.dtypes) if dtype.kind in "iuf"]
        values = self._frame[numeric].to_numpy(dtype=float).T
        self._values = dict(zip(numeric, values, strict=True))
        worded = [c for c in range(width) if c not in text and c not in self._values]
        if mark is None and worded and (values > np.floor(values)).any():
            mark = "."
        mark = mark or decimal_mark(cell for c in worded for cell in self.text(c))
        self.read_number = NumberReader(layout, mark)
        for c in range(named + 1, width):
            for i in np.flatnonzero(self.text(c) != "")[:SHOWN]:
                self.problems.add(layout.stray_cell(self.rows[i], self.text(c)[i]))
        self.problems.raise_if_any()

    def where(self, index: int, column: int) -> str:
        return f"{self.layout.path}, row {self.rows[index]}, column {self.layout.header[column]}"

    def text(self, column: int) -> np.ndarray:
        codes, cells = pd.factorize(self._frame[column])
        return np.array([*map(trim, map(str, cells.tolist())), ""], dtype=object)[codes]

    @property
    def doubts_decimal_mark(self) -> bool:
        return any("files.decimal" in cause for cause in self._faults.values())

    def is_numeric(self, column: int) -> bool:
        return column in self._values

    def take(self, rows: np.ndarray) -> None:
        self._frame, self.rows = self._frame.iloc[rows], self.rows[rows]
        self._values = {column: values[rows] for column, values in self._values.items()}

    def numbers(self, column: int, *, share: bool = False, advice: str = "") -> np.ndarray:
        """Notes each cell without a finite number in `problems`, with `advice` if none has one."""
        values = self.values(column, share=share)
        bad = np.flatnonzero(~np.isfinite(values))
        causes = [self.fault(i, column) for i in bad[:SHOWN]]
        if len(bad) == len(values) > SHOWN:
            self.problems.add(
                f"{self.where(0, column)}: {causes[0]}, and no row below can be read either{advice}"
            )
        else:
            self.complain(column, bad, causes)
        return values

    def values(self, column: int, *, share: bool = False) -> np.ndarray:
        """NaN where a cell holds no number, and `fault` then says why."""
        if column in self._values:
            return self._values[column]
        read = self.read_number.share if share else self.read_number
        codes, cells = pd.factorize(self.text(column))
        distinct = np.full(len(cells), np.nan)
        for code, cell in enumerate(cells):
            try:
                distinct[code] = read(cell)
            except ValueError as error:
                self._faults[cell] = str(error)
        return distinct[codes]

    def fault(self, index: int, column: int) -> str:
        cell = self._frame[column].iloc[index]
        if pd.isna(cell):
            return "the cell is blank"
        return self._faults.get(trim(str(cell)), "the number is not finite")

    def complain(self, column: int, bad: np.ndarray, causes: list[str]) -> None:
        """Notes the first few of the rows `bad`, and counts the rest."""
        for index, cause in zip(bad, causes, strict=False):
            self.problems.add(f"{self.where(index, column)}: {cause}")
        if len(bad) > len(causes):
            rest = len(bad) - len(causes)
            self.problems.add(f"{self.where(bad[len(causes)], column)}: and {rest:,} more like it")

    def _parse(self, width: int, text: Collection[int], decimal: str) -> pd.DataFrame:
        layout = self.layout
        body = re.sub(r"(?m)^# .*", "", layout.body) if "#" in layout.body else layout.body
        too_wide = rf'(?m)^(?:[ "]*{re.escape(layout.delimiter)}){{{width},}}[ "]*$'
        if re.match(too_wide, body):  # pandas would take the first columns for an index
            body = body[body.index("\n") :]
        try:
            frame = _read_csv(
                body.encode(),
                sep=layout.delimiter,
                decimal=decimal,
                header=None,
                names=range(width),
                dtype=dict.fromkeys(text, object) or None,  # even an empty table is slow
                keep_default_na=False,
                na_values=[""],
                skip_blank_lines=False,  # so that the index counts the file's rows
                skipinitialspace=True,
            )
        except pd.errors.ParserError as error:
            for row, cells in layout.rows():
                if any(cells[width:]):
                    raise InputError(layout.stray_cell(row, cells[-1])) from None
                if any("\n" in cell and cell.count(layout.delimiter) for cell in cells):
                    raise InputError(f"{layout.path}, row {row}: a quote is not closed") from None
            widest = max(line.count(layout.delimiter) + 1 for line in body.split("\n"))
            if widest > width:  # by empty cells alone
                return self._parse(widest, text, decimal).iloc[:, :width]
            raise InputError(f"{layout.path}: {error}") from None
        first = frame[0]
        suspect = first.isna()
        if first.dtype.kind not in "iufb":
            suspect |= np.array([not str(cell)[:1].isdigit() for cell in first.tolist()])
        if not suspect.any():
            return frame
        cells = frame[suspect].to_numpy(dtype=object, na_value="")
        filler = [layout.is_filler([trim(str(cell)) for cell in row]) for row in cells]
        return frame.drop(index=frame.index[suspect][filler])


def _read_csv(data: bytes, **settings: Any) -> pd.DataFrame:
    """Parsing in chunks is faster, but can leave a column part numbers and part text."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", pd.errors.DtypeWarning)
        try:
            return pd.read_csv(io.BytesIO(data), **settings)
        except pd.errors.DtypeWarning:
            return pd.read_csv(io.BytesIO(data), low_memory=False, **settings)
