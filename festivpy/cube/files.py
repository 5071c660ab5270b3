"""Writing a file whole or not at all, and reading one without locking it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO
from uuid import uuid4

import h5py

from festivpy.errors import InputError

# What h5py raises for a truncated or overwritten file, depending on where the damage lies.
DAMAGE = (OSError, KeyError, RuntimeError)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A temporary file that takes the place of `path` once it is safely on disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{path.name}.{uuid4().hex[:8]}.tmp")
    try:
        with temporary.open("x+b") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
    if os.name == "posix":  # the rename itself must survive a power cut
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def open_part(path: Path) -> h5py.File:
    try:
        part = h5py.File(path, "r", locking=False)
    except FileNotFoundError:
        raise InputError(f"{path}: this day's results are missing") from None
    except DAMAGE as error:
        raise InputError(f"{path}: this day's results are damaged ({error})") from None
    if "end_state" not in part:
        part.close()
        raise InputError(f"{path}: not a day written by festivpy")
    return part
