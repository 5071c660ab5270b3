"""Tables that lie with a system's own, and that no scenario reads."""

from collections.abc import Iterator, Mapping
from pathlib import Path, PureWindowsPath

from festivpy.formats.csv_sources import SystemTables
from festivpy.tables import normal
from festivpy.tables.files import TABLE_SUFFIXES
from festivpy.tables.problems import warn_unused
from festivpy.tables.workbooks import is_workbook


def warn_of_unread_tables(system: Path, scenario: Path, layers: object) -> None:
    """A table counts as read if any variant names it, or any scenario file beside this one."""
    if not (system.is_dir() or is_workbook(system)):
        return
    tables = SystemTables(system)
    own = [found for stem in ("buses", "units", "lines") if (found := tables.find(stem))]
    if not (tables.find("buses") and tables.find("units")):
        return  # another tool's format, whose reader knows its files
    read = {normal(PureWindowsPath(text).name) for text in _texts(layers)}
    read |= {normal(found.sheet or found.path.name) for found in own}
    read |= set(map(normal, tables.like_lines()))  # these have a warning of their own
    if tables.sheets is None:
        files = (path.name for path in sorted(system.iterdir()))
        names = [n for n in files if n.lower().endswith(TABLE_SUFFIXES) and n[0] not in ".~"]
    else:
        names = [title for title in tables.sheets if normal(title) != normal(system.stem)]
    if unread := [name for name in names if normal(name) not in read]:
        others = (path for path in scenario.parent.glob("*.toml") if path.name != scenario.name)
        text = normal(" ".join(path.read_text("utf-8", "replace") for path in others))
        label = "{}" if tables.sheets is None else "sheet {!r}"
        warn_unused(system, [label.format(name) for name in unread if normal(name) not in text])


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple):
        for part in value:
            yield from _texts(part)
    elif isinstance(value, str):
        yield value
