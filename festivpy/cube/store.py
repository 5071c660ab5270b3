"""Reading a cube as plain arrays, a day at a time."""

import weakref
from collections.abc import Iterator
from dataclasses import fields
from functools import cached_property
from pathlib import Path
from typing import Any, BinaryIO

import h5py
import numpy as np

from festivpy.cube import netcdf
from festivpy.cube.catalogue import FORMAT_VERSION, STATE
from festivpy.cube.files import DAMAGE
from festivpy.cube.record import Event
from festivpy.cube.static import Static
from festivpy.cube.variables import parts_of
from festivpy.errors import InputError
from festivpy.system.clock import DAY
from festivpy.system.timeline import Stage


class Store:
    """An open cube. HDF5 reads it through a Python stream, and so takes no lock on the file."""

    def __init__(self, path: Path, stream: BinaryIO) -> None:
        self.path = path
        try:
            # Reads are whole chunks, once each: a cache would only hold memory.
            self._file = h5py.File(stream, "r", rdcc_nbytes=0)
        except (*DAMAGE, ValueError, OverflowError) as error:
            with stream:
                stream.seek(0)
                if stream.read(4) == b"\x89HDF":
                    raise self.damaged(error) from None
            raise InputError(f"{path}: not a festivpy result (it is not an HDF5 file)") from None
        self.close = weakref.finalize(self, _close, self._file, stream)
        self._datasets: dict[tuple[str, str], h5py.Dataset] = {}
        try:
            self._read_header()
        except DAMAGE as error:
            self.close()
            raise self.damaged(error) from None
        except InputError:
            self.close()
            raise

    def _read_header(self) -> None:
        self.attrs = {key: _plain(value) for key, value in self._file.attrs.items()}
        if self.attrs.get("format") != "festivpy cube":
            raise InputError(f"{self.path}: an HDF5 file, but not a festivpy result")
        if self.attrs["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{self.path}: has format version {self.attrs['format_version']}, and this "
                f"festivpy reads up to {FORMAT_VERSION}. Upgrade festivpy to open it"
            )
        self.system = Static(self._file["system"])
        self.stages = tuple(_stage(self._file[name]) for name in self.system.stage)
        self.first, self.last = self.stages[0], self.stages[-1]
        self._names = {stage.name: set(self._file[stage.name]) for stage in self.stages}
        self.run_starts_s = {stage.name: self.read(stage.name, "run") for stage in self.stages}
        self.day_starts_s = self.read("state", "day")
        lengths = self.read("state", "days")
        self.day_ends_s = self.day_starts_s + lengths * DAY
        self.finished_days = int(lengths.sum())
        self.seams = self.read("state", "seam").astype(bool)
        # A run that another release resumed keeps the data that each day was cleared under.
        mixed = "system" in self._file["state"]
        groups = netcdf.read(self._file["state/system"]) if mixed else ["system"] * len(lengths)
        systems = {name: Static(self._file[name]) for name in set(groups)} | {"system": self.system}
        self.day_systems = [systems[name] for name in groups]

    @property
    def file(self) -> h5py.File:
        if not self.close.alive:
            raise InputError(f"{self.path}: these results were closed; open them again")
        return self._file

    def damaged(self, error: Exception) -> InputError:
        return InputError(f"{self.path}: the file is damaged or incomplete ({error})")

    def has(self, stage: Stage, name: str) -> bool:
        return name in self._names[stage.name]

    def read(self, group: str, name: str, key: Any = ()) -> np.ndarray:
        file = self.file
        try:
            if (group, name) not in self._datasets:
                self._datasets[group, name] = file[group][name]
            return np.asarray(self._datasets[group, name][key])
        except DAMAGE as error:
            raise self.damaged(error) from None

    @cached_property
    def events(self) -> list[Event]:
        position = {name: g for g, name in enumerate(self.system.unit)}
        columns = [netcdf.read(self.file["events"][n]) for n in ("time", "kind", "unit", "power")]
        rows = zip(*(column.tolist() for column in columns), strict=True)
        return sorted(Event(time_s, kind, position[unit], mw) for time_s, kind, unit, mw in rows)

    def days(self) -> Iterator["Day"]:
        return (Day(self, index) for index in range(len(self.day_starts_s)))


class Day:
    """One day of the cube, or several where the first stage's period is longer.

    It caches what it has read, so treat its arrays as read-only.
    """

    def __init__(self, store: Store, index: int) -> None:
        self.store, self.system, self.index = store, store.day_systems[index], index
        self.start_s = int(store.day_starts_s[index])
        self.end_s = int(store.day_ends_s[index])
        self.seam = bool(store.seams[index])
        # A run that is still going may have finished later partitions first.
        self.follows = index > 0 and store.day_ends_s[index - 1] == self.start_s
        self._arrays: dict[tuple[str, str, str], np.ndarray] = {}

    @cached_property
    def initial(self) -> dict[str, np.ndarray]:
        return {v.name: self.store.read("state", v.name, self.index) for v in STATE}

    @cached_property
    def events(self) -> list[Event]:
        return [event for event in self.store.events if self.start_s <= event.time_s < self.end_s]

    def run_starts_s(self, stage: Stage) -> np.ndarray:
        return np.arange(self.start_s, self.end_s, stage.every_s)

    def runs(self, stage: Stage, name: str) -> np.ndarray:
        """(run, step, ...), look-ahead included."""
        key = "runs", stage.name, name
        if key not in self._arrays:
            self._arrays[key] = self.store.read(stage.name, name, self._rows(stage))
        return self._arrays[key]

    def binding(self, stage: Stage, name: str) -> np.ndarray:
        """(interval, ...) on the stage's own grid."""
        key = "binding", stage.name, name
        if key not in self._arrays:
            steps = slice(stage.binding_steps)
            values = self.store.read(stage.name, name, (self._rows(stage), steps))
            values = values.reshape(len(values) * stage.binding_steps, *values.shape[2:])
            self._arrays[key] = values[: (self.end_s - self.start_s) // stage.resolution_s]
        return self._arrays[key]

    def on_last_grid(self, stage: Stage, values: np.ndarray) -> np.ndarray:
        """A stage's (interval, ...) values, repeated for each interval of the last stage."""
        return np.repeat(values, stage.resolution_s // self.store.last.resolution_s, axis=0)

    def before(self, name: str) -> np.ndarray:
        """(interval, unit): the physical state as each interval of the last stage begins."""
        return np.vstack([self.initial[name], self.after(name)[:-1]])

    def after(self, name: str) -> np.ndarray:
        """The state as each interval ends: the dispatch, plus any change by a controller."""
        last = self.store.last
        parts = [part for part in parts_of(f"final_{name}") if self.store.has(last, part)]
        return sum((self.binding(last, part) for part in parts), self.binding(last, name))

    def _rows(self, stage: Stage) -> slice:
        starts_s = self.store.run_starts_s[stage.name]
        return slice(*np.searchsorted(starts_s, [self.start_s, self.end_s]).tolist())


def _stage(group: h5py.Group) -> Stage:
    given: dict[str, Any] = {"commits_s": None}
    given |= {f.name: _plain(group.attrs[f.name]) for f in fields(Stage) if f.name in group.attrs}
    return Stage(**given)


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _close(file: h5py.File, stream: BinaryIO) -> None:
    file.close()
    stream.close()
