"""The days that a plot or an export covers."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np

from festivpy.cube.store import Day, Store
from festivpy.errors import InputError
from festivpy.system.clock import DAY, format_time, to_seconds


@dataclass(frozen=True)
class Period:
    """Whole days of the cube. An unfinished run may lack some between `start_s` and `end_s`."""

    store: Store
    indices: tuple[int, ...]

    @classmethod
    def of(cls, store: Store, start: date | str | None = None, days: int | None = None) -> "Period":
        first_s, last_s = store.day_starts_s[0], store.day_ends_s[-1]
        if days is not None and days < 1:
            raise InputError(f"days must be 1 or more, not {days}")
        try:
            start_s = first_s if start is None else to_seconds(start) // DAY * DAY
        except ValueError:
            raise InputError(f"start must be a date such as 2020-07-10, not {start!r}") from None
        end_s = last_s if days is None else start_s + days * DAY
        chosen = np.flatnonzero((store.day_ends_s > start_s) & (store.day_starts_s < end_s))
        if not chosen.size:
            raise InputError(
                f"{store.path}: has no results for those days; "
                f"it runs from {format_time(first_s)} to {format_time(last_s)}"
            )
        return cls(store, tuple(chosen.tolist()))

    @property
    def start_s(self) -> int:
        return int(self.store.day_starts_s[self.indices[0]])

    @property
    def end_s(self) -> int:
        return int(self.store.day_ends_s[self.indices[-1]])

    def __iter__(self) -> Iterator[Day]:
        return (Day(self.store, index) for index in self.indices)
