"""Finding a file and reading its bytes, within the size limit."""

import gzip
import zlib
from pathlib import Path

from festivpy.errors import InputError
from festivpy.tables import limits
from festivpy.tables.names import nearest, normal

TABLE_SUFFIXES = (".csv", ".csv.gz", ".xlsx", ".tsv")
_CHUNK_BYTES = 1 << 24


def find_path(folder: Path, relative: str) -> Path | None:
    """The path, even if it is spelled with Windows separators or in another letter case."""
    path = folder
    for part in Path(relative.strip().replace("\\", "/")).parts:
        if (path / part).exists():
            path = path / part
            continue
        entries = sorted(path.iterdir()) if path.is_dir() else []
        matches = [entry for entry in entries if normal(entry.name) == normal(part)]
        if not matches:
            return None
        path = _only(matches)
    return path


def find_table(folder: Path, stem: str) -> Path | None:
    """The table of that name, in whichever form it was saved."""
    wanted = {stem + suffix for suffix in TABLE_SUFFIXES}
    matches = [entry for entry in sorted(folder.iterdir()) if normal(entry.name) in wanted]
    return _only(matches) if matches else None


def require_table(folder: Path, stem: str) -> Path:
    if path := find_table(folder, stem):
        return path
    hint = nearest(f"{stem}.csv", (entry.name for entry in folder.iterdir()))
    raise InputError(f"{folder}: there is no {stem}.csv, {stem}.csv.gz or {stem}.xlsx{hint}")


def _only(matches: list[Path]) -> Path:
    if len(matches) > 1:
        names = " and ".join(match.name for match in matches)
        raise InputError(f"{matches[0].parent}: holds both {names}; keep one of them")
    return matches[0]


def read_bytes(path: Path) -> bytes:
    """The content, decompressed if it is gzip."""
    if not path.is_file():
        siblings = path.parent.iterdir() if path.parent.is_dir() else ()
        hint = nearest(path.name, (entry.name for entry in siblings if entry.is_file()))
        if not str(path).isprintable():  # TOML reads the \t of "data\totals.csv" as a tab
            hint = "; write a Windows path with / or between single quotes"
        raise InputError(f"{path}: {'not a file' if path.exists() else 'no such file'}{hint}")
    limits.check_limit(path, path.stat().st_size, limits.MAX_FILE_BYTES, "bytes")
    try:
        data = path.read_bytes()
        if not data.startswith(b"\x1f\x8b"):
            return data
        # Measured first and kept second, so that an oversized file never fills the memory.
        with gzip.open(path) as stream:
            while stream.read(_CHUNK_BYTES):
                limits.check_limit(path, stream.tell(), limits.MAX_FILE_BYTES, "bytes unpacked")
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: cannot be read: {error}") from None
