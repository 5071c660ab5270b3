"""A new scenario folder to edit."""

import shutil
from pathlib import Path

from festivpy.errors import InputError
from festivpy.inputs import bundled
from festivpy.inputs.tables import nearest

_EXAMPLE = "three-bus"


def write_scenario_folder(folder: str | Path, source: str | None = None) -> None:
    """Copy a bundled scenario, with its comments and its own files."""
    folder, names, name = Path(folder), bundled.paths("scenarios"), source or _EXAMPLE
    if name not in names:
        hint = nearest(name, names) or f" (bundled: {', '.join(names)})"
        raise InputError(f"there is no bundled scenario {name!r}{hint}")
    path = names[name]
    files = {bundled.SCENARIO_FILE: path}
    if path.name == bundled.SCENARIO_FILE:
        files = {file.name: file for file in path.parent.iterdir() if file.is_file()}
    try:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(f"{folder}: exists and is not an empty folder; choose another")
        folder.mkdir(parents=True, exist_ok=True)
        for file_name, file in files.items():
            shutil.copyfile(file, folder / file_name)  # without an installed copy's permissions
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror or error}") from None
