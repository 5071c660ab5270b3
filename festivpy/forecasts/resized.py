"""Reserve requirements that are sized again at each run's own issue time."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from festivpy.forecasts.feed import StageFeed
from festivpy.forecasts.requirements import RequirementRule
from festivpy.forecasts.resample import Grid, resample
from festivpy.system.clock import HOUR
from festivpy.system.conditions import Conditions, Feed


@dataclass(frozen=True)
class Resizing:
    """One requirement's sized part, to be added to its plain terms."""

    sizings: Grid  # when each begins to apply
    hourly_mw: list[np.ndarray]  # of each sizing, from its start
    floor_mw: float

    def mw(self, grid: Grid) -> np.ndarray:
        """Uses the latest sizing that has begun, and holds its last hour beyond its end."""
        latest = (grid.start_s - self.sizings.start_s) // self.sizings.step_s
        start_s = self.sizings.start_s + latest * self.sizings.step_s
        hours = Grid(start_s, HOUR, -((start_s - grid.end_s) // HOUR))
        hourly_mw = self.hourly_mw[latest].take(np.arange(hours.steps), mode="clip")
        return resample(hourly_mw[None], hours, grid)[0]


@dataclass(frozen=True)
class ResizedFeed:
    inner: Feed
    step_s: int
    resizings: Mapping[int, Resizing]  # by requirement

    @property
    def columns(self) -> tuple[str, ...]:
        return self.inner.columns

    def conditions(self, start_s: int) -> Conditions:
        plain = self.inner.conditions(start_s)
        grid, requirement_mw = Grid(start_s, self.step_s, plain.steps), plain.requirement_mw.copy()
        for r, resizing in self.resizings.items():
            requirement_mw[r] = np.maximum(requirement_mw[r] + resizing.mw(grid), resizing.floor_mw)
        return replace(plain, requirement_mw=requirement_mw)


def without_sized_parts(
    rules: Sequence[RequirementRule], resized: Collection[int]
) -> list[RequirementRule]:
    """The rules for the feed inside a `ResizedFeed`."""
    return [
        replace(rule, sized_mw={}, floor_mw=0.0) if r in resized else rule
        for r, rule in enumerate(rules)
    ]


def with_resizings(feed: StageFeed, resizings: Mapping[int, Resizing]) -> Feed:
    return ResizedFeed(feed, feed.stage.resolution_s, resizings) if resizings else feed
