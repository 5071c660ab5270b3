"""FESTIV's files of load, variable generation, reserve and interchange, as named series."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from festivpy.errors import InputError
from festivpy.formats.draft import WHOLE_SYSTEM, Draft
from festivpy.formats.festiv import frames
from festivpy.formats.festiv.book import Book
from festivpy.formats.unused import Unused
from festivpy.tables import normal
from festivpy.tables.problems import some, warn

_STAGES = {  # series: the prefixes of its sheets, and the layout of its files
    "actual": (("ACTUAL",), frames.actuals),
    "day_ahead": (("DA", "DAC"), frames.day_ahead),
    "hour_ahead": (("RTC",), frames.vintages),
    "dispatch": (("RTD",), frames.vintages),
}
_GROUPS = ("LOAD", "VG", "RESERVE", "FIXED", "INTERCHANGE")

Targets = Mapping[str, Sequence[tuple[str, float]]]  # by header: series columns, with a factor


@dataclass(frozen=True)
class Series:
    tables: tuple[pd.DataFrame, ...]
    caution: str = ""  # given only if the series is read

    def __call__(self, from_s: int, to_s: int) -> list[pd.DataFrame]:
        if self.caution:
            warn(self.caution)
        return list(self.tables)


def add_series(
    draft: Draft, book: Book, targets: Mapping[str, Targets], unused: Unused
) -> set[str]:
    """`targets` are by group. Returns every series column that some file gives."""
    given = {name: _read(book, name, targets, unused, draft) for name in _STAGES}
    draft.problems.raise_if_any()
    physical = {WHOLE_SYSTEM, *(c for each in targets["VG"].values() for c, _ in each)}
    # Interchange and reserve series that the actuals lack come from the latest forecast with them.
    standing = [_latest(t) for name in reversed(_STAGES) for t in _without(given[name], physical)]
    complete = {"actual": _filled(given["actual"], standing)}
    complete["day_ahead"] = _filled(given["day_ahead"], standing[::-1] + given["actual"])
    complete["hour_ahead"] = _filled(given["hour_ahead"], complete["day_ahead"])
    complete["dispatch"] = _filled(given["dispatch"], complete["hour_ahead"])
    forecast = set[str]()
    for name, tables in complete.items():
        forecast |= _columns(given[name]) if name != "actual" else set()
        foreseen = sorted(_columns(given["actual"]) & physical - forecast)
        caution = ""
        if foreseen and name != "actual":
            labels = ["load" if column == WHOLE_SYSTEM else column for column in foreseen]
            caution = (
                f"{book.path}: has no forecast of {some(labels)}, so the actual values stand in "
                "as a perfect one; state other forecasts under [series]"
            )
        if tables and (name != "dispatch" or given[name]):
            draft.series[name] = Series(tuple(tables), caution)
    # Vintages need a fallback: a run may look past their end, or come before the first of them.
    for name, fallback in (("hour_ahead", "day_ahead"), ("dispatch", "hour_ahead")):
        if given[name]:
            draft.defaults.setdefault("series", {})[name] = {"fallback": fallback}
    return _columns([table for tables in given.values() for table in tables])


def _read(
    book: Book, series: str, targets: Mapping[str, Targets], unused: Unused, draft: Draft
) -> list[pd.DataFrame]:
    (prefixes, parse), tables = _STAGES[series], []
    for group in _GROUPS:
        for sheet in (f"{p}_{group}{end}" for p in prefixes for end in ("_REF", "")):
            with draft.problems.catching():
                days = [parse(*file, day) for day, file in enumerate(book.series(sheet))]
                if days and (table := _renamed(frames.joined(days), group, targets, unused)).size:
                    if table.isna().any(axis=None):
                        raise InputError(f"{book.path}, {sheet}: its files have different columns")
                    table.attrs["path"] = f"{book.path}, {sheet}"
                    tables.append(table)
    return [table for table in tables if _columns([table])]


def _renamed(
    table: pd.DataFrame, group: str, targets: Mapping[str, Targets], unused: Unused
) -> pd.DataFrame:
    columns = {}
    for k, header in enumerate(table.columns):
        if header == "issued":
            columns[header] = table[header]
        elif group == "LOAD" and k == 0:
            columns[WHOLE_SYSTEM] = table[header]
        elif found := targets.get(group, {}).get(normal(header)):
            columns |= {name: factor * table[header] for name, factor in found}
        else:
            unused.part("series of nothing that is modelled", header)
    return pd.DataFrame(columns, table.index)


def _columns(tables: Sequence[pd.DataFrame]) -> set[str]:
    return {column for table in tables for column in table.columns if column != "issued"}


def _without(tables: Sequence[pd.DataFrame], columns: set[str]) -> list[pd.DataFrame]:
    rest = (table.drop(columns=list(columns), errors="ignore") for table in tables)
    return [table for table in rest if _columns([table])]


def _filled(tables: list[pd.DataFrame], others: Sequence[pd.DataFrame]) -> list[pd.DataFrame]:
    """Each column that the tables lack comes from the first of the others that has it."""
    for other in others:
        tables = tables + _without([other], _columns(tables))
    return tables


def _latest(table: pd.DataFrame) -> pd.DataFrame:
    """The last vintage of each time."""
    return table[~table.index.duplicated(keep="last")].drop(columns="issued", errors="ignore")
