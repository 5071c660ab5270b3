"""What every section of the summary has in common."""

from collections import defaultdict
from typing import Any

from festivpy.cube.store import Day, Store


class Section:
    """A part of the summary. `add` is called once for each day, in order, and then `result`."""

    def __init__(self, store: Store) -> None:
        self.store, self.system, self.last = store, store.system, store.last
        self.sums: defaultdict[Any, Any] = defaultdict(float)
        self.hours = 24.0 * store.finished_days

    def add(self, day: Day) -> None:
        """Take in a day."""

    def result(self) -> dict[str, Any]:
        """Top-level keys of the summary. A table that another section also has is merged."""
        raise NotImplementedError
