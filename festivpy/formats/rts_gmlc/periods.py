"""A series file by Year, Month and Day: long with a Period column, or wide with one per period."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from festivpy.errors import InputError
from festivpy.formats.frames import regular_frame, whole_days
from festivpy.formats.rts_gmlc.excerpt import excerpt
from festivpy.system.clock import DAY, format_time
from festivpy.tables import TableOptions, nearest, normal
from festivpy.tables.columns import Columns
from festivpy.tables.layout import Layout, read_layout

_DATE = ("year", "month", "day")


@dataclass(frozen=True)
class PeriodFile:
    path: Path
    wanted: tuple[str, ...]  # every column if empty
    names: Mapping[str, str]  # the system's spelling of each name
    options: TableOptions

    def read(self, from_s: int, to_s: int) -> list[pd.DataFrame]:
        # Try an excerpt first, with a day more on each side to show how many periods a day has.
        # If it has any fault, read the whole file, so that an error names the right row.
        if part := excerpt(self.path, from_s // DAY - 1, -(-to_s // DAY) + 1):
            layout, days = part
            if days <= 0:
                return []
            with suppress(InputError):
                frame = self._frame(layout)
                if (frame.index[-1] - frame.index[0]).days + 1 == days:
                    return whole_days(frame, from_s, to_s)
        return whole_days(self._frame(read_layout(self.path, self.options, _DATE)), from_s, to_s)

    def other_columns(self) -> list[str]:
        """The headers that are not wanted, if the file is plain comma-separated text."""
        part = excerpt(self.path, 0, 0)
        if not part or not self.wanted or "period" not in map(normal, part[0].header):
            return []
        names = (self.names.get(normal(header), header) for header in part[0].header if header)
        return [n for n in names if n not in self.wanted and normal(n) not in (*_DATE, "period")]

    def _frame(self, layout: Layout) -> pd.DataFrame:
        where = f"{self.path}, row {layout.header_row}"
        position = {normal(header): c for c, header in enumerate(layout.header) if header}
        if not position.keys() >= set(_DATE):
            raise InputError(f"{where}: the columns Year, Month and Day are needed")
        table = Columns(layout, self.options)
        year, month, day = (table.numbers(position.pop(key)) for key in _DATE)
        if "period" in position:
            period = table.numbers(position.pop("period"))
            found = {self.names.get(key, layout.header[c]): c for key, c in position.items()}
            for name in self.wanted:
                if name not in found:
                    table.problems.add(f"{where}: no column is {name!r}{nearest(name, found)}")
            columns = {n: table.numbers(found[n]) for n in self.wanted or found if n in found}
            rows = np.arange(len(day))
        elif len(self.wanted) == 1 and position and all(map(str.isdecimal, position)):
            wide = np.stack([table.numbers(c) for c in position.values()], axis=1)
            columns = {self.wanted[0]: wide.ravel()}
            period = np.tile([float(key) for key in position], len(day))
            rows = np.repeat(np.arange(len(day)), len(position))
        else:
            raise InputError(f"{where}: a Period column, or numbered columns for one object")
        table.problems.raise_if_any()
        if not columns:
            raise InputError(f"{where}: there is no column of values")

        first = period.min()
        per_day = int(period.max() - first) + 1
        if first not in (0, 1) or DAY % per_day or (period % 1).any():
            raise InputError(f"{where}: periods {first:g} to {period.max():g} do not divide a day")
        step_s = DAY // per_day
        time_s = _midnights_s(table, year, month, day)[rows] + (period - first).astype(int) * step_s
        order = np.argsort(time_s, kind="stable")
        expected_s = time_s.min() // DAY * DAY + step_s * np.arange(
            -(-len(rows) // per_day) * per_day
        )
        if not np.array_equal(time_s[order], expected_s):
            k = int(np.argmin([*(time_s[order] == expected_s[: len(rows)]), False]))
            at = order[min(k, len(rows) - 1)]
            repeat = k < len(rows) and time_s[at] < expected_s[k]
            moment = format_time(time_s[at] if repeat else expected_s[k])
            cause = f"{moment} appears twice" if repeat else f"{moment} is missing"
            raise InputError(f"{self.path}, row {table.rows[rows[at]]}: {cause}")
        ordered = {name: values[order] for name, values in columns.items()}
        return regular_frame(self.path, int(expected_s[0]), step_s, ordered)


def _midnights_s(
    table: Columns, year: np.ndarray, month: np.ndarray, day: np.ndarray
) -> np.ndarray:
    months = (np.clip(year, 1, 9999) * 12 + np.clip(month, 1, 12) - 1 - 1970 * 12).astype(int)
    first, following = (m.astype("M8[M]").astype("M8[D]").astype(int) for m in (months, months + 1))
    bad = (year < 1900) | (year > 9999) | (month < 1) | (month > 12)
    bad |= (day < 1) | (day > following - first)
    if bad.any():
        k = int(bad.argmax())
        date = f"{year[k]:g}-{month[k]:g}-{day[k]:g}"
        raise InputError(f"{table.layout.path}, row {table.rows[k]}: {date} is not a date")
    return (first + day.astype(int) - 1) * DAY
