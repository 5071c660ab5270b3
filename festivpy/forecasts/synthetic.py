"""Actuals with seeded errors of a stated size, autocorrelation and correlation between sites."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import sqrt

import numpy as np

from festivpy.forecasts.columns import Column, limits_mw
from festivpy.forecasts.profiles import Profile
from festivpy.forecasts.seeds import generator
from festivpy.system.clock import HOUR

_BLOCK_HOURS = 1024  # an autocorrelation of 0.99 is forgotten within one block


@dataclass(frozen=True)
class SyntheticErrors:
    series: str
    seed: int
    size: Mapping[str, float]  # standard deviation by group: of capacity for wind, else of output
    autocorrelation: float  # from one hour to the next
    site_correlation: float  # between any two columns of a group

    def added_to(self, actual: Profile) -> Profile:
        grid, columns = actual.grid, actual.columns
        hour = (grid.times_s + grid.step_s / 2) / HOUR - 0.5
        blocks = range(int(hour[0] // _BLOCK_HOURS), int((hour[-1] + 1) // _BLOCK_HOURS) + 1)
        scores = np.concatenate([self._scores(columns, block) for block in blocks], axis=1)
        knots = blocks[0] * _BLOCK_HOURS + np.arange(scores.shape[1])
        values_mw = actual.values_mw.copy()
        for column, row_mw, score in zip(columns, values_mw, scores, strict=True):
            basis_mw = column.p_max_mw if column.group == "wind" else row_mw
            row_mw += self.size.get(column.group, 0.0) * basis_mw * np.interp(hour, knots, score)
        return Profile(columns, grid, values_mw.clip(*limits_mw(columns)), actual.hold)

    def _scores(self, columns: Sequence[Column], block: int) -> np.ndarray:
        """A standard normal AR(1), warmed up over the block before so that blocks join smoothly."""
        scores = np.concatenate([self._shocks(columns, block - 1), self._shocks(columns, block)])
        scores *= sqrt(1 - self.autocorrelation**2)
        for h in range(1, len(scores)):
            scores[h] += self.autocorrelation * scores[h - 1]
        return scores[_BLOCK_HOURS:].T

    def _shocks(self, columns: Sequence[Column], block: int) -> np.ndarray:
        def draw(*key: str) -> np.ndarray:
            return generator(self.seed, self.series, block, *key).standard_normal(_BLOCK_HOURS)

        common = {group: draw(group) for group in {column.group for column in columns}}
        shared, own = sqrt(self.site_correlation), sqrt(1 - self.site_correlation)
        return np.stack([shared * common[c.group] + own * draw(c.kind, c.name) for c in columns], 1)
