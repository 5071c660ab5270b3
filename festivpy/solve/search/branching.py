"""Which whole number to branch on."""

import numpy as np

from festivpy.solve.search.relaxation import Branches

INTEGRAL = 1e-6


def fractional(values: np.ndarray) -> np.ndarray:
    return np.flatnonzero(abs(values - values.round()) > INTEGRAL)


class Chooser:
    """Ranks by the model's weights, corrected by what each branch has cost (pseudo-costs)."""

    def __init__(self, branches: Branches) -> None:
        self._branches = branches
        self._rise = np.zeros((2, len(branches.weight)))
        self._tries = np.zeros((2, len(branches.weight)))

    def learn(self, j: int, up: bool, rise_per_unit: float) -> None:
        self._rise[int(up), j] += max(rise_per_unit, 0.0) + 1e-3
        self._tries[int(up), j] += 1

    def candidates(self, values: np.ndarray, count: int) -> list[int]:
        """The middles of the most promising runs of equal fractional values."""
        at = fractional(values)
        series, part = self._branches.series[at], values[at] % 1
        _, run, length = np.unique(
            series * 1e4 + values[at].round(4), return_inverse=True, return_counts=True
        )
        score = np.minimum(part, 1 - part) * np.sqrt(length[run]) * self._weights()[at]
        chosen: list[int] = []
        while len(chosen) < count and score.any():
            members = np.flatnonzero(run == run[score.argmax()])
            middle = members[len(members) // 2]
            chosen.append(int(at[middle]))
            score[members] = 0.0
            score[(series == series[middle]) & (abs(at - at[middle]) < 3)] *= 0.3
        return chosen

    def _weights(self) -> np.ndarray:
        weight = self._branches.weight.copy()
        known = np.flatnonzero(self._tries.min(axis=0))
        if len(known):
            rise = np.sqrt((self._rise[:, known] / self._tries[:, known]).prod(axis=0))
            weight[known] = rise * weight[known].sum() / rise.sum() + 1e-3 * weight[known]
        return weight
