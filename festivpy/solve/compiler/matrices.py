"""A compiled model: `lower ≤ Ax + Bθ ≤ upper`, with the named inputs θ split off."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse


@dataclass(frozen=True)
class Family:
    """Where the members of an indexed component sit, in an array and in a vector."""

    keys: tuple[np.ndarray, ...]
    positions: np.ndarray
    shape: tuple[int, ...] = ()

    def scatter(self, vector: np.ndarray) -> np.ndarray:
        array = np.zeros(self.shape)
        if len(self.positions):
            array[self.keys] = vector[self.positions]
        return array


@dataclass(frozen=True)
class Matrices:
    """Columns are the decisions x and then the inputs θ; together they are z."""

    n_decisions: int
    cost: np.ndarray  # over z
    cost_offset: float
    rows: sparse.csr_array  # over z
    row_lower: np.ndarray
    row_upper: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    discrete: np.ndarray  # integers and their companions
    group: np.ndarray  # discrete columns that belong together
    status: np.ndarray  # binaries that say whether a group is on; the others follow from them
    step: np.ndarray  # -1 where a column has none
    period: np.ndarray  # likewise, but -1 also for discrete columns and the covers' slacks
    penalised: np.ndarray  # columns
    varying_costs: list[tuple[str, str]]  # (decision, input)
    tallies: sparse.csr_array  # sums of binaries to branch on, over x
    tally_weight: np.ndarray
    tally_series: np.ndarray
    covers: np.ndarray  # rows
    is_slack: np.ndarray  # of a cover
    switch: np.ndarray  # the binary without which a column is zero, or -1
    variables: dict[str, Family]
    inputs: dict[str, Family]
    input_bounds: dict[str, tuple[str | None, str | None]]
    priced: dict[str, Family]
    outputs: dict[str, tuple[sparse.csr_array, np.ndarray, tuple[int, ...]]]  # flat rows over z
    names: list[tuple[str, list[Any]]]  # the decisions' components and keys, in column order

    def chosen(self, masks: Mapping[str, np.ndarray]) -> np.ndarray:
        """The columns that masks over the decisions' leading indices pick."""
        picked = [np.zeros(0, dtype=int)]
        for name, mask in masks.items():
            family, mask = self.variables[name], np.asarray(mask, dtype=bool)
            if len(family.positions):
                at = np.broadcast_to(mask[family.keys[: mask.ndim]], family.positions.shape)
                picked.append(family.positions[at])
        return np.concatenate(picked)

    def column_names(self) -> list[str]:
        return [f"{name}({key})".replace(" ", "") for name, keys in self.names for key in keys]
