"""A system as a reader found it, each part with the place that it came from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

import pandas as pd

from festivpy.system.grid import Bus, Line
from festivpy.system.units import Unit
from festivpy.tables import Problems

Part = TypeVar("Part", Bus, Line, Unit)
Loader = Callable[[int, int], list[pd.DataFrame]]
WHOLE_SYSTEM = "system"  # the area of buses that state none


@dataclass(frozen=True)
class Located(Generic[Part]):
    part: Part
    where: str  # file and row

    def __str__(self) -> str:
        return f"{self.where}, {type(self.part).__name__.lower()} {self.part.name!r}"


@dataclass
class Draft:
    """A cell that could not be read is NaN here and is already among the `problems`."""

    path: Path
    buses: list[Located[Bus]] = field(default_factory=list)
    units: list[Located[Unit]] = field(default_factory=list)
    lines: list[Located[Line]] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    series: dict[str, Loader] = field(default_factory=dict)
    reserves: dict[str, Mapping[str, Any]] = field(default_factory=dict)
    base_mva: float = 100.0
    out_of_service: set[str] = field(default_factory=set)  # units that the data switches off
    defaults: dict[str, Any] = field(default_factory=dict)  # scenario keys that the data states
    problems: Problems = field(default_factory=Problems)
