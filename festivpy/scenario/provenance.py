"""What a result records of its inputs."""

import hashlib
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from festivpy.scenario.schema.reserves import ReserveSpec
from festivpy.scenario.schema.root import ScenarioSpec
from festivpy.scenario.schema.series import SourceSpec
from festivpy.scenario.timelines import timeline_table
from festivpy.system.rules import Penalties
from festivpy.system.timeline import Timeline

_LARGE_BYTES = 1 << 20


def resolved_settings(
    spec: ScenarioSpec,
    timeline: Timeline,
    penalties: Penalties,
    series: Mapping[str, SourceSpec],
    products: Mapping[str, ReserveSpec],
) -> dict[str, Any]:
    """The scenario as JSON, with its defaults, its timeline and the system's own tables."""
    whole = spec.model_copy(update={"series": dict(series), "reserves": dict(products)})
    settings = whole.model_dump(mode="json", exclude_none=True, exclude={"description", "stages"})
    settings["penalties"]["surplus"] = penalties.surplus
    return {**settings, "timeline": timeline_table(timeline)}


def checksums(files: Iterable[Path]) -> dict[str, str]:
    """SHA-256 by file name, so that a folder can move. Files of the same name are numbered."""
    sums: dict[str, str] = {}
    for path in dict.fromkeys(file.resolve() for file in files):
        name, count = path.name, 1
        while name in sums:
            count += 1
            name = f"{path.name} ({count})"
        stat = path.stat()
        large = stat.st_size > _LARGE_BYTES
        sums[name] = (
            _cached_digest(path, stat.st_size, stat.st_ctime_ns, stat.st_mtime_ns)
            if large
            else _digest(path)
        )
    return sums


def _digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


@lru_cache(maxsize=256)
def _cached_digest(path: Path, *version: int) -> str:
    """Variants of a study share large files. `version` is there only as part of the cache key."""
    return _digest(path)
