"""A folder for results that the user gave no place for."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from festivpy.errors import InputError


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Outlasts a failure, whose message points to the model and the finished days inside."""
    folder = Path(tempfile.mkdtemp(prefix="festivpy-"))
    try:
        yield folder
    except (InputError, KeyboardInterrupt):
        shutil.rmtree(folder, ignore_errors=True)
        raise
