"""What a column of a series describes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import inf
from typing import Literal, cast

import numpy as np

from festivpy.system.units import Unit

Kind = Literal["area", "bus", "unit", "reserve", "offer", "inflow", "limit"]
Group = Literal[
    "load", "wind", "solar", "other_renewable", "derate", "reserve", "offer", "inflow", "limit"
]
RENEWABLES = ("wind", "solar", "other_renewable")
PREFIXED = ("offer", "inflow", "limit")  # named as in "offer:coal", and each a group of its own


@dataclass(frozen=True)
class Column:
    kind: Kind
    name: str
    group: Group = field(compare=False)
    buses: tuple[int, ...] = field(default=(), compare=False)
    shares: tuple[float, ...] = field(default=(), compare=False)  # of the column, by bus
    p_max_mw: float = field(default=inf, compare=False)

    def __str__(self) -> str:
        return repr(self.name) if self.kind in PREFIXED else f"{self.kind} {self.name!r}"

    @property
    def subject(self) -> str:
        """The unit or line that a prefixed column is for."""
        return self.name.partition(":")[2]

    @property
    def is_held(self) -> bool:
        """Whether a value holds for its whole interval, and so is never interpolated."""
        return self.group in ("reserve", "offer", "limit")

    def share_in(self, buses: frozenset[int]) -> float:
        return sum(share for b, share in zip(self.buses, self.shares, strict=True) if b in buses)


def prefixed(group: Group, subject: str) -> Column:
    return Column(cast(Kind, group), f"{group}:{subject}", group)


def group_of(unit: Unit) -> Group:
    if unit.kind != "renewable":
        return "derate"
    words = f"{unit.fuel} {unit.unit_type}".casefold()
    if "wind" in words:
        return "wind"
    is_solar = any(word in words for word in ("solar", "sun", "pv", "csp"))
    return "solar" if is_solar else "other_renewable"


def limits_mw(columns: Sequence[Column]) -> tuple[np.ndarray, np.ndarray]:
    """(column, 1) lower and upper limits. Embedded generation can make load negative."""
    low = [-inf if column.group in ("load", "offer") else 0.0 for column in columns]
    return np.array(low)[:, None], np.array([column.p_max_mw for column in columns])[:, None]


def shared_rows(these: Sequence[Column], those: Sequence[Column]) -> tuple[np.ndarray, np.ndarray]:
    """The positions, in each, of the columns that both have."""
    there = {column: c for c, column in enumerate(those)}
    pairs = [(c, there[column]) for c, column in enumerate(these) if column in there]
    here_rows, there_rows = np.array(pairs, dtype=int).reshape(-1, 2).T
    return here_rows, there_rows
