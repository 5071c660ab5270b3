"""Scenario values that are a number, or a file of dated values."""

from dataclasses import dataclass
from math import inf
from pathlib import Path

import numpy as np

from festivpy.errors import InputError
from festivpy.scenario.schema.base import Reference
from festivpy.system.clock import format_time
from festivpy.system.schedules import Dated
from festivpy.tables import TableOptions
from festivpy.tables.dated import DatedTable, read_dated_table
from festivpy.tables.names import header_key
from festivpy.tables.problems import SHOWN, some, warn


@dataclass(frozen=True)
class DatedFiles:
    options: TableOptions
    timezone: str | None
    start_s: int
    end_s: int
    files: list[Path]  # each one that is read is added, for the checksums

    def value(self, stated: float | Reference, header: str, most: float = inf) -> Dated:
        """From a file, the column of that name, or else its only column of values."""
        if not isinstance(stated, Reference):
            return Dated.constant(stated)
        table = self.table(stated)
        named = [name for name in table.columns if header_key(name) == header_key(header)]
        if len(found := named or list(table.columns)) != 1:
            others = f" among {some(found)}" if found else ""
            raise InputError(f"{table.path}: there is no column {header!r}{others}")
        return self.column(table, found[0], most)

    def table(self, file: Reference) -> DatedTable:
        table = read_dated_table(file.path, self.options, self.timezone)
        self.files.append(table.path)
        times_s = table.times_s
        if times_s[0] > self.start_s:
            raise InputError(
                f"{table.path}, row {table.rows[0]}: begins at {format_time(times_s[0])}, after "
                f"the start ({format_time(self.start_s)}); add an earlier row"
            )
        if len(times_s) > 1 and self.end_s - times_s[-1] > 2 * np.diff(times_s).max():
            warn(
                f"{table.path}, row {table.rows[-1]}: the last row, of {format_time(times_s[-1])}, "
                f"is held until {format_time(self.end_s)}; are later rows missing?"
            )
        return table

    def column(self, table: DatedTable, header: str, most: float = inf) -> Dated:
        values = table.columns[header]
        if (bad := np.flatnonzero((values < 0) | (values > most))).size:
            raise InputError(
                *(
                    f"{table.path}, row {table.rows[i]}, column {header}: {values[i]:g} is "
                    + ("negative" if values[i] < 0 else f"above the store's {most:g} MWh")
                    for i in bad[:SHOWN]
                )
            )
        return Dated(table.times_s, values)
