"""One result file while it is being made: its lock, its day parts and what they were made from."""

import json
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import astuple
from pathlib import Path
from typing import Any

import h5py
from filelock import FileLock, Timeout

from festivpy.errors import FestivError, InputError, SolveError
from festivpy.inputs.case import Case
from festivpy.results.cube import assemble
from festivpy.results.parts import part_path, parts_folder, read_end_state, save_part
from festivpy.simulation.handover import RunFailed
from festivpy.simulation.partitions import Partition, split
from festivpy.simulation.scheduler import part_length_s

_MANIFEST = "run.json"
# A run that stopped for lack of time must be able to go on with more of it.
_MAY_CHANGE = ("solver.time_limit",)


class Output:
    def __init__(self, case: Case, path: Path) -> None:
        self.case, self.path, self.folder = case, path, parts_folder(path)
        self.partitions: list[Partition] = []  # empty if the cube is already finished
        self._starts_afresh = False

    @contextmanager
    def claimed(self, partitions: int, *, resume: bool, overwrite: bool) -> Iterator[None]:
        """Hold the lock, having checked that nothing would be lost."""
        if self.path.is_dir():
            raise InputError(f"{self.path} is a folder; the output must be a file such as run.h5")
        self.path.parent.mkdir(parents=True, exist_ok=True)
        lock = FileLock(f"{self.path}.lock")
        try:
            lock.acquire(blocking=False)
        except Timeout:
            raise InputError(f"another run is writing {self.path}") from None
        try:
            self._prepare(partitions, resume, overwrite)
            yield
        finally:
            with suppress(OSError):
                Path(lock.lock_file).unlink()
            lock.release()

    def begin(self) -> None:
        """The first change on disk. An old cube stays until the new one replaces it."""
        if self._starts_afresh and self.folder.exists():
            shutil.rmtree(self.folder)
        if self.partitions and not (self.folder / _MANIFEST).exists():
            manifest = _inputs(self.case) | {"partitions": list(map(astuple, self.partitions))}
            with self._writing():
                self.folder.mkdir(exist_ok=True)
                save_part(self.folder / _MANIFEST, json.dumps(manifest).encode())

    def resume_point(self, partition: Partition) -> tuple[int, str | None]:
        """The first day still to simulate, and the state to simulate it from."""
        length_s, next_s = part_length_s(self.case), partition.start_s
        while next_s < partition.end_s and part_path(self.folder, next_s).exists():
            next_s += length_s
        if next_s == partition.start_s:
            return partition.warm_up_s, None
        return next_s, read_end_state(part_path(self.folder, next_s - length_s))

    def save(self, start_s: int, part: bytes) -> None:
        with self._writing():
            save_part(part_path(self.folder, start_s), part)

    def explain(self, failure: RunFailed) -> SolveError:
        message, name, model = failure.args
        with self._writing():
            (self.folder / name).write_bytes(model)
        return SolveError(
            f"{message}\nThe model is in {self.folder / name}. "
            "Finished days are kept: go on with --resume."
        )

    def finish(self) -> None:
        if self.partitions:
            starts = range(self.case.start_s, self.case.end_s, part_length_s(self.case))
            with self._writing():
                assemble(self.path, self.case, [part_path(self.folder, s) for s in starts])
            shutil.rmtree(self.folder)

    def _prepare(self, partitions: int, resume: bool, overwrite: bool) -> None:
        manifest = self.folder / _MANIFEST
        has_days = any(self.folder.glob("*.h5"))
        self.partitions = split(self.case, partitions)
        self._starts_afresh = overwrite or not has_days
        if overwrite:
            return
        if resume and has_days:
            if not manifest.exists():
                raise InputError(f"cannot resume: {manifest} is missing; use --overwrite")
            before = json.loads(manifest.read_text())
            self._refuse_changes(before)
            self.partitions = [Partition(*times) for times in before["partitions"]]
        elif resume and self.path.exists() and not manifest.exists():
            self._refuse_changes(_inputs_of_cube(self.path))
            self.partitions = []
        elif has_days:
            raise InputError(
                f"{self.folder} holds finished days of an earlier run: "
                "use --resume to go on with it, or --overwrite to start again"
            )
        elif self.path.exists() and not resume:
            raise InputError(f"{self.path} exists: choose another --out, or use --overwrite")

    def _refuse_changes(self, before: Mapping[str, Any]) -> None:
        now = _inputs(self.case)
        old, new = _flat(before["settings"]), _flat(now["settings"])
        changes = [
            f"{key} was {old.get(key)!r} and is now {new.get(key)!r}"
            for key in sorted(old.keys() | new.keys())
            if old.get(key) != new.get(key) and not key.startswith(_MAY_CHANGE)
        ]
        old, new = before["checksums"], now["checksums"]
        changes += [
            f"{name} has changed"
            for name in sorted(old.keys() | new.keys())
            if old.get(name) != new.get(name)
        ]
        if changes:
            raise InputError(*(f"cannot resume {self.path}: {change}" for change in changes))

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise FestivError(
                f"cannot write {self.path}: {error.strerror or error}. "
                "Finished days are kept: go on with --resume."
            ) from error


def _inputs(case: Case) -> dict[str, Any]:
    return json.loads(json.dumps({"settings": case.settings, "checksums": case.checksums}))


def _inputs_of_cube(path: Path) -> dict[str, Any]:
    try:
        with h5py.File(path, "r", locking=False) as cube:
            settings, checksums = cube.attrs["scenario"], cube.attrs["checksums"]
    except (OSError, KeyError) as error:
        raise InputError(f"cannot resume: {path} is not a result of festivpy") from error
    return {"settings": json.loads(settings), "checksums": json.loads(checksums)}


def _flat(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat = {}
    for key, value in table.items():
        flat |= (
            _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
        )
    return flat
