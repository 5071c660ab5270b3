"""A new scenario folder to edit."""

from pathlib import Path

import tomli_w

from festivpy.errors import InputError
from festivpy.scenario import bundled
from festivpy.scenario.files import find_scenario

_EXAMPLE = "three-bus"
_EXTENDING = """\
# Every key and file comes from the scenario below. Keys that you add here take precedence.
{extends}
# days = 7
"""


def write_scenario_folder(folder: str | Path, source: str | None = None) -> None:
    folder, names = Path(folder), bundled.paths("scenarios")
    files = _files(names.get(source or _EXAMPLE) or find_scenario(source or _EXAMPLE))
    try:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(f"{folder}: exists and is not an empty folder; choose another")
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            (folder / name).write_bytes(content)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror or error}") from None


def _files(path: Path) -> dict[str, bytes]:
    """A bundled scenario is copied with its comments and data.

    A user's own is extended instead, since it may name files anywhere.
    """
    if path not in bundled.paths("scenarios").values():
        extends = tomli_w.dumps({"extends": str(path.resolve())})
        return {bundled.SCENARIO_FILE: _EXTENDING.format(extends=extends).encode()}
    if path.name == bundled.SCENARIO_FILE:
        return {file.name: file.read_bytes() for file in path.parent.iterdir() if file.is_file()}
    return {bundled.SCENARIO_FILE: path.read_bytes()}
