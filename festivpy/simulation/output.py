"""One result file while it is being made: its lock and its day parts."""

import glob
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from festivpy.cube.assembly import assemble
from festivpy.cube.header import header_bytes
from festivpy.cube.parts import finished_parts, part_path, parts_folder, read_end_state, save_part
from festivpy.cube.releases import check_same_labels
from festivpy.errors import FestivError, InputError, SolveError
from festivpy.simulation.manifest import check_finished, manifest_bytes, resumed_partitions
from festivpy.simulation.partitions import Partition, split
from festivpy.simulation.scheduler import part_length_s
from festivpy.simulation.stage_runner import RunFailed
from festivpy.system.case import Case

KEPT = "Finished days are kept: go on with --resume."
_MANIFEST = "run.json"
_OURS = (_MANIFEST, "????-??-??.h5", "*.lp", ".*")
_INPUT_SUFFIXES = (".csv", ".tsv", ".gz", ".xlsx", ".toml", ".json", ".m", ".py")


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
        if self.path.suffix.lower() in _INPUT_SUFFIXES:
            raise InputError(f"{self.path}: the output is an HDF5 file; name it such as run.h5")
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
                if not self.path.exists() and os.listdir(self.folder) == [_MANIFEST]:
                    self._discard_parts()  # there is nothing to resume
            with suppress(OSError):
                Path(lock.lock_file).unlink()
            lock.release()

    def begin(self) -> None:
        """The first change on disk. An old cube stays until the new one replaces it."""
        for left in self.path.parent.glob(f".{glob.escape(self.path.name)}.{'[0-9a-f]' * 8}.tmp"):
            shutil.rmtree(left) if left.is_dir() else left.unlink()  # by a run that was killed
        if self._starts_afresh and self.folder.exists():
            self._discard_parts()
        if self.partitions and not (self.folder / _MANIFEST).exists():
            with self._writing():
                self.folder.mkdir(exist_ok=True)
                save_part(self.folder / _MANIFEST, manifest_bytes(self.case, self.partitions))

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
        return SolveError(f"{message}\nThe model is in {self.folder / name}. {KEPT}")

    def finish(self) -> None:
        if self.partitions:
            starts = range(self.case.start_s, self.case.end_s, part_length_s(self.case))
            with self._writing():
                assemble(self.path, self.case, [part_path(self.folder, s) for s in starts])
            self._discard_parts()

    def _prepare(self, partitions: int, resume: bool, overwrite: bool) -> None:
        manifest = self.folder / _MANIFEST
        has_days = bool(finished_parts(self.folder))
        for file in self.folder.iterdir() if self.folder.exists() else ():
            if not any(map(file.match, _OURS)):
                raise InputError(
                    f"{self.folder} is removed when the run ends: move {file.name} out"
                )
        self.partitions = split(self.case, partitions)
        self._starts_afresh = overwrite or not has_days
        if overwrite:
            return
        if resume and has_days:
            self.partitions = resumed_partitions(manifest, self.case, self.path)
            check_same_labels(finished_parts(self.folder)[0], header_bytes(self.case))
        elif resume and self.path.exists() and manifest.exists():
            # An overwrite was cut short on its first day. Only that same run may replace the cube.
            self.partitions = resumed_partitions(manifest, self.case, self.path)
        elif resume and self.path.exists():
            check_finished(self.path, self.case)
            self.partitions = []
        elif has_days:
            raise InputError(
                f"{self.folder} holds finished days of an earlier run: "
                "use --resume to go on with it, or --overwrite to start again"
            )
        elif self.path.exists() and not resume:
            raise InputError(f"{self.path} exists: choose another --out, or use --overwrite")

    def _discard_parts(self) -> None:
        """Renamed first, so that a kill cannot leave half of them to be resumed."""
        shutil.rmtree(self.folder.rename(self.path.with_name(f".{self.path.name}.00000000.tmp")))

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise FestivError(
                f"cannot write {self.path}: {error.strerror or error}. {KEPT}"
            ) from error
