"""A folder for results that the user gave no place for."""

import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from festivpy.errors import InputError
from festivpy.results import Results


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A temporary folder, which the caller removes after a successful run.

    It is removed here after bad input or an interrupt. After any other failure it is kept, since
    the error message points to the model and the finished days inside.
    """
    folder = Path(tempfile.mkdtemp(prefix="festivpy-"))
    try:
        yield folder
    except (InputError, KeyboardInterrupt):
        shutil.rmtree(folder, ignore_errors=True)
        raise


def remove_with(results: Results, folder: Path) -> None:
    """Removes the folder once neither the results nor a Dataset made from them is in use."""
    weakref.finalize(results._store, _close_and_remove, results._store.close, folder)


def _close_and_remove(close: Callable[[], object], folder: Path) -> None:
    close()  # Windows does not remove a file that is open
    shutil.rmtree(folder, ignore_errors=True)
