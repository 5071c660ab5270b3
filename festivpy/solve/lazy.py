"""Rows that join the model only once a solution violates them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np
from scipy import sparse

from festivpy.solve.point import Inputs, Point

Key = tuple[int, ...]


class LazyRows(NamedTuple):
    """Each row may pass either bound, at `penalty` per unit."""

    matrix: sparse.csr_array  # over z
    penalty: np.ndarray
    # Positions in `Matrices.rows` of priced rows that bear the penalty in the objective's place.
    charged_to: np.ndarray | None = None


class LazyFamily(Protocol):
    """The continuous columns of any one row all belong to one period."""

    name: str

    def violated(self, point: Point, present: set[Key]) -> list[Key]:
        """Rows to add, none of them present. Empty only if no absent row is violated."""

    def rows(self, keys: np.ndarray) -> LazyRows:
        """For a (row, key part) array."""

    def bounds(self, keys: np.ndarray, inputs: Inputs) -> tuple[np.ndarray, np.ndarray]: ...


class VaryingRows(ABC):
    """A family whose rows are always present, with coefficients that depend on the inputs.

    Its `rows` gives the coefficients to begin with.
    """

    keys: list[Key]

    @abstractmethod
    def matrix(self, inputs: Inputs) -> sparse.csr_array:
        """The rows of `keys`, over z. Give the same object for as long as nothing changes."""

    def violated(self, point: Point, present: set[Key]) -> list[Key]:
        return []


class LazyResult(NamedTuple):
    keys: np.ndarray  # (row, key part)
    duals: np.ndarray
    excess: np.ndarray  # by how much each row passes a bound


@dataclass
class Pool:
    """The rows of one family that are in the model, and their places among all lazy rows."""

    family: LazyFamily
    present: set[Key] = field(default_factory=set)
    keys: np.ndarray = field(default_factory=lambda: np.zeros((0, 0), dtype=int))
    places: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=int))
    has_bound: set[Key] = field(default_factory=set)
    matrix: sparse.csr_array | None = None  # of `VaryingRows`, as last set

    def add(self, keys: list[Key], first_place: int) -> LazyRows:
        new = np.array(keys, dtype=int)
        self.keys = np.vstack([self.keys, new]) if self.present else new
        self.places = np.concatenate([self.places, first_place + np.arange(len(keys))])
        self.present.update(keys)
        return self.family.rows(new)
