"""What a page is made of. The template escapes every text."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import plotly.graph_objects as go

from festivpy.report.words import number, words


@dataclass(frozen=True)
class Table:
    caption: str
    header: Sequence[str]  # may be empty
    rows: Sequence[Sequence[Any]]  # texts or numbers; the first cell names the row
    sortable: bool = False  # by a click on a heading; such a table scrolls within the page
    subtotals: Sequence[int] = ()  # the rows to set in bold

    @classmethod
    def of(cls, caption: str, values: Mapping[str, Any], digits: int | None = None) -> "Table":
        """One of the summary's tables, whose keys are ours and not the user's."""
        return cls(caption, (), [(words(key), number(v, digits)) for key, v in values.items()])


@dataclass(frozen=True)
class Headline:
    figures: Iterable[tuple[str, str, str]]  # name, value, remark


@dataclass(frozen=True)
class Lead:
    """The sentences that open a page."""

    text: str


@dataclass(frozen=True)
class Details:
    """One line, which unfolds."""

    title: str
    remark: str
    sentences: Mapping[str, Sequence[str]]  # by topic
    is_open: bool = False


@dataclass(frozen=True)
class DayPicker:
    """Charts of steps over the whole run, of which the reader sees one day at a time."""

    days: Mapping[str, str]  # a line of figures, by date
    first_shown: str
    charts: Sequence[go.Figure]


@dataclass(frozen=True)
class Choice:
    """Charts of which the reader sees one at a time."""

    prompt: str
    options: Mapping[str, go.Figure]


Block: TypeAlias = str | go.Figure | Table | Headline | Lead | Details | DayPicker | Choice


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class View:
    """One run, or the comparison of several."""

    title: str
    subtitle: str
    warnings: Sequence[str]
    sections: Sequence[Section]
