"""The scenario's `[files]` keys, which settle what a file leaves ambiguous."""

import codecs
from dataclasses import dataclass
from typing import Literal

from festivpy.tables.problems import Problems


@dataclass(frozen=True)
class TableOptions:
    """Whatever is None is detected from the file."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        problems = Problems()
        try:
            codecs.lookup(self.encoding or "utf-8")
        except LookupError:
            problems.add(f"files.encoding: {self.encoding!r} is not an encoding such as 'cp1252'")
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n'):
            problems.add(f'files.delimiter: {self.delimiter!r} is not a mark such as ";" or "\\t"')
        if self.decimal not in (None, ".", ","):
            problems.add(f'files.decimal: {self.decimal!r} is neither "." nor ","')
        if self.date_order not in (None, "dmy", "mdy"):
            problems.add(f'files.date_order: {self.date_order!r} is neither "dmy" nor "mdy"')
        problems.raise_if_any()


DETECT = TableOptions()
