"""Feeds that carry the probabilistic forecast and the imbalance reserve requirements."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from festivpy.designs.flexibility.data import POINT, QUANTILES, Flexibility, exercise_probability
from festivpy.designs.flexibility.reader.imbalance import step_widths_mw
from festivpy.forecasts.columns import RENEWABLES, group_of
from festivpy.forecasts.resample import Grid, resample
from festivpy.system.clock import HOUR
from festivpy.system.conditions import Conditions, Feed, Outcomes
from festivpy.system.grid import System
from festivpy.system.timeline import Stage


@dataclass(frozen=True)
class Uncertain:
    """The first stage's feed. Look-ahead is taken as certain: no flexibility is bought for it."""

    inner: Feed
    stage: Stage
    system: System
    flexibility: Flexibility
    swings_mw: Mapping[int, np.ndarray]  # (quantity, percentile, hour) by the day's start
    on_median: bool

    @property
    def columns(self) -> tuple[str, ...]:
        return self.inner.columns

    def conditions(self, start_s: int) -> Conditions:
        given, binding = self.inner.conditions(start_s), self.stage.binding_steps
        day_s = max(day_s for day_s in self.swings_mw if day_s <= start_s)
        *shape, hours = self.swings_mw[day_s].shape
        swing_mw = np.zeros((*shape, given.steps))
        swing_mw[..., :binding] = resample(
            self.swings_mw[day_s].reshape(-1, hours),
            Grid(day_s, HOUR, hours),
            Grid(start_s, self.stage.resolution_s, binding),
        ).reshape(*shape, binding)
        if self.on_median:
            before_mw = self._totals_mw(given)
            given = self._moved(given, swing_mw[:, shape[1] // 2])
            swing_mw -= (self._totals_mw(given) - before_mw)[:, None]
        requirement_mw = given.requirement_mw
        if self.flexibility.product == "imbalance_reserves":
            requirement_mw = np.vstack([requirement_mw, step_widths_mw(self.flexibility, swing_mw)])
        point_mw = self._totals_mw(given)
        extra = {**given.extra, POINT: point_mw, QUANTILES: point_mw[:, None] + swing_mw}
        chances = np.diff([0, *exercise_probability(self.flexibility.percentiles)[0], 1])
        outcomes = Outcomes(chances, extra[QUANTILES][-1])
        return replace(given, requirement_mw=requirement_mw, extra=extra, outcomes=outcomes)

    def _moved(self, given: Conditions, by_mw: np.ndarray) -> Conditions:
        """Wind, solar and load, scaled by these (quantity, step) amounts as capacity allows."""
        groups = np.array([group_of(unit) for unit in self.system.units])
        p_max_mw, available_mw = self.system.unit_array("p_max_mw"), given.available_mw.copy()
        load_by_mw, wind_by_mw, solar_by_mw, net_by_mw = by_mw
        for own, mw in ((groups == "wind", wind_by_mw), (groups == "solar", solar_by_mw)):
            available_mw[own] = _scaled(available_mw[own], mw).clip(0, p_max_mw[own, None])
        if self.flexibility.buyers[0].name == "net_load":
            # Medians do not add up, so load is moved by whatever puts net load on its median.
            load_by_mw = net_by_mw + (available_mw - given.available_mw).sum(axis=0)
        return replace(given, load_mw=_scaled(given.load_mw, load_by_mw), available_mw=available_mw)

    def _totals_mw(self, given: Conditions) -> np.ndarray:
        groups = np.array([group_of(unit) for unit in self.system.units])
        load_mw = given.load_mw.sum(axis=0)
        wind_mw, solar_mw, other_mw = ((groups == name) @ given.available_mw for name in RENEWABLES)
        return np.stack([load_mw, wind_mw, solar_mw, load_mw - wind_mw - solar_mw - other_mw])


def _scaled(parts_mw: np.ndarray, by_mw: np.ndarray) -> np.ndarray:
    total_mw = parts_mw.sum(axis=0)
    return parts_mw * (1 + by_mw / np.where(total_mw > 1e-9, total_mw, np.inf))


@dataclass(frozen=True)
class Released:
    """A later stage's feed, in which the imbalance reserves ask for nothing."""

    inner: Feed
    requirements: int

    @property
    def columns(self) -> tuple[str, ...]:
        return self.inner.columns

    def conditions(self, start_s: int) -> Conditions:
        given = self.inner.conditions(start_s)
        none_mw = np.zeros((self.requirements, given.steps))
        return replace(given, requirement_mw=np.concatenate([given.requirement_mw, none_mw]))
