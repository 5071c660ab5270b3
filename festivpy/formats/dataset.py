"""What a reader of one system format returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from festivpy.formats.draft import Loader
from festivpy.system.grid import System


@dataclass(frozen=True)
class Dataset:
    """A system, with whatever else its format carries. The scenario's own keys win."""

    system: System
    files: tuple[Path, ...]  # every file that it reads, for checksums
    # By series name: reads the tables that cover clock times [from, to), each with a regular
    # DatetimeIndex and one column per area, bus, unit or reserve product.
    series: Mapping[str, Loader] = field(default_factory=dict)
    reserves: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # as scenario tables
    dropped_units: frozenset[str] = frozenset()  # by the unit rules
    unit_scales: Mapping[str, float] = field(default_factory=dict)  # by unit, from `scale` rules
    defaults: Mapping[str, Any] = field(default_factory=dict)  # scenario keys that the data states
