"""`Results`: the public view of a cube, the HDF5 file that a simulation writes."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from pathlib import Path
from tempfile import TemporaryFile
from typing import TYPE_CHECKING, Any, BinaryIO, Literal, Self, cast

from festivpy.analysis.summary import summarise
from festivpy.cube.assembly import assemble_finished
from festivpy.cube.files import DAMAGE
from festivpy.cube.parts import finished_parts, parts_folder
from festivpy.cube.store import Store
from festivpy.errors import InputError
from festivpy.system.timeline import Stage

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from festivpy.analysis.explain import Explanation, Time
    from festivpy.audit.findings import Report


def open_results(path: str | Path) -> Results:
    """Open a cube, or the days that an unfinished run has written so far."""
    path = Path(path)
    if not path.exists() and (parts := finished_parts(parts_folder(path))):
        snapshot = cast(BinaryIO, TemporaryFile())  # noqa: SIM115 (the store closes it)
        try:
            assemble_finished(snapshot, parts)
            return Results(Store(path, snapshot))
        except InputError:
            snapshot.close()
            if not path.exists():  # otherwise the run has just finished and removed its parts
                raise
    try:
        stream = path.open("rb")
    except OSError as error:
        raise InputError(f"{path}: cannot open these results: {error.strerror}") from None
    return Results(Store(path, stream))


class Results:
    """A cube as it was when opened. Nothing large is read until it is asked for."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._summary: dict[str, Any] | None = None

    @property
    def path(self) -> Path:
        return self._store.path

    @property
    def stages(self) -> tuple[str, ...]:
        """Names, in running order."""
        return tuple(stage.name for stage in self._store.stages)

    @property
    def system(self) -> xr.Dataset:
        """Static data of units, buses, lines and reserve products."""
        from festivpy.cube.datasets import group_dataset

        with self._reading() as store:
            return group_dataset(store, "system")

    def binding(self, stage: str) -> xr.Dataset:
        """A stage's binding intervals, over `time`."""
        from festivpy.cube.datasets import binding_dataset

        with self._reading() as store:
            return binding_dataset(store, self._stage(stage))

    def runs(self, stage: str) -> xr.Dataset:
        """A stage's runs with their look-ahead, over (`run`, `step`)."""
        from festivpy.cube.datasets import runs_dataset

        with self._reading() as store:
            return runs_dataset(store, self._stage(stage))

    def group(self, name: str) -> xr.Dataset:
        """Results that have a time axis of their own, such as `agc`."""
        from festivpy.cube.datasets import lazy_group_dataset

        with self._reading() as store:
            names = [n for n, group in store.file.items() if "time" in group and n != "events"]
            if name not in names:
                known = ", ".join(names) or "none"
                raise InputError(f"{self.path}: no group {name!r} over time; it has {known}")
            return lazy_group_dataset(store, name)

    def summary(self) -> dict[str, Any]:
        """Costs, energy, prices, reserves, reliability and settlement, as plain JSON values."""
        if self._summary is None:
            with self._reading() as store:
                self._summary = summarise(store)
        return deepcopy(self._summary)

    def settlement(self, by: Literal["unit", "fuel", "zone", "product"] = "unit") -> pd.DataFrame:
        """Suppliers' revenue, cost, lost opportunity and profit, in $."""
        from festivpy.analysis.settlement.table import settlement_table

        with self._reading() as store:
            return settlement_table(store, by)

    def prices(
        self, by: Literal["area", "zone", "bus", "system"] = "area", *, stage: str | None = None
    ) -> pd.DataFrame:
        """LMPs weighted by load, in $/MWh: a row for each interval of the last stage or `stage`."""
        from festivpy.analysis.prices import price_table

        with self._reading() as store:
            return price_table(store, self._stage(stage), by)

    def explain(
        self, time: Time, bus: str | None = None, unit: str | None = None, stage: str | None = None
    ) -> Explanation:
        """Why the interval that holds `time` came out as it did, in the last stage or `stage`.

        The result is a dictionary of plain JSON values, which prints as sentences.
        """
        from festivpy.analysis.explain import explain

        with self._reading() as store:
            return explain(store, self._stage(stage), time, bus, unit)

    def check(self) -> Report:
        """Audit the physics and the money, from the cube alone."""
        from festivpy.audit import audit

        with self._reading() as store:
            return audit(store)

    def close(self) -> None:
        self._store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        return open_results, (self.path,)

    def __repr__(self) -> str:
        return f"Results({str(self.path)!r}, stages={self.stages})"

    def _stage(self, name: str | None) -> Stage:
        if name is None:
            return self._store.last
        if name not in self.stages:
            raise InputError(f"{self.path}: no stage {name!r}; it has {', '.join(self.stages)}")
        return self._store.stages[self.stages.index(name)]

    @contextmanager
    def _reading(self) -> Iterator[Store]:
        self._store.file  # noqa: B018 (refuses if closed)
        try:
            yield self._store
        except DAMAGE as error:
            raise self._store.damaged(error) from error
