"""Numbers with either decimal mark and any thousands separator."""

import re
from collections import Counter
from collections.abc import Iterable
from math import isfinite

from festivpy.tables.layout import Layout
from festivpy.tables.problems import warn

_OTHER = {".": ",", ",": "."}
_SPELLING = str.maketrans(
    {"−": "-", "–": "-", "’": " ", "'": " ", "\xa0": " ", "\u202f": " ", "\u2009": " "}
    | dict.fromkeys("$€£", "")
    | {"．": ".", "，": ",", "－": "-"}
)
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[ {other}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?"
    )
    for mark, other in _OTHER.items()
}


def _read(text: str, mark: str) -> float | None:
    text = text.translate(_SPELLING).strip()
    if text.startswith("(") and text.endswith(")"):  # an accountant's negative
        text = "-" + text[1:-1].strip()
    if not _NUMBER[mark].fullmatch(text):
        return None
    value = float(text.replace(" ", "").replace(_OTHER[mark], "").replace(mark, "."))
    return value if isfinite(value) else None


def decimal_mark(cells: Iterable[str], enough: int = 200) -> str | None:
    """The mark that the cells prove: 0,1 and 1.234,5 do, while 1,234 proves nothing."""
    votes: Counter[str] = Counter()
    for cell in cells:
        if "." in cell or "," in cell:
            fits = [mark for mark in _OTHER if _read(cell.rstrip("%"), mark) is not None]
            if len(fits) == 1:
                votes[fits[0]] += 1
                if votes.total() >= enough:
                    break
    return votes.most_common(1)[0][0] if votes else None


def settled_mark(layout: Layout, stated: str | None, proven: str | None) -> str | None:
    """`files.decimal` covers all files, so it yields where a workbook or a CSV proves its mark."""
    if layout.decimal:
        return layout.decimal
    return "." if proven == "." and layout.delimiter == "," else stated or proven


class NumberReader:
    """Reads one file's numbers, all with the same decimal mark."""

    def __init__(self, layout: Layout, mark: str | None) -> None:
        self._layout, self._mark = layout, mark

    def __call__(self, text: str) -> float:
        """Raises ValueError with the cause."""
        value = _read(text, self._mark or ".")
        if value is None:
            other = _OTHER[self._mark or "."]
            if _read(text, other) is None:
                raise ValueError(f"{text!r} is not a number" if text else "the cell is blank")
            raise ValueError(
                f"{text!r} has the decimal mark {other!r}, while the file is read with "
                f"{_OTHER[other]!r}; correct it or set files.decimal"
            )
        if self._mark is None and _read(text, ",") not in (None, value):
            self._settle(text, value)
        return value

    def share(self, text: str) -> float:
        return self(text[:-1]) / 100 if text.endswith("%") else self(text)

    def _settle(self, text: str, value: float) -> None:
        if self._layout.delimiter != ",":
            raise ValueError(
                f"{text!r} may be {value:g} or {_read(text, ','):g}; "
                'set files.decimal to "." or ","'
            )
        if "," in text:  # spreadsheets that delimit with commas write decimal points
            self._mark = "."
            warn(f"{self._layout.path}: {text!r} is read as {value:g}; see files.decimal if not")
