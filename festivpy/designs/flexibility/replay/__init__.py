"""Day-ahead results replayed over many outcomes of net load (Spyrou et al., Appendix A)."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from festivpy.cube.store import Day
from festivpy.designs.flexibility.quantities import net_load_quantiles_mw
from festivpy.designs.flexibility.replay.awards import read_awards, scheduled_net_load_mw
from festivpy.designs.flexibility.replay.exact import exact_costs
from festivpy.designs.flexibility.replay.outcomes import draw_net_load_mw
from festivpy.designs.flexibility.replay.search import searched_costs
from festivpy.designs.flexibility.summary.costs import running_cost
from festivpy.designs.flexibility.variables import product_of
from festivpy.errors import InputError
from festivpy.forecasts.seeds import generator
from festivpy.results import Results, open_results
from festivpy.studies.weeks import open_weeks
from festivpy.system.clock import format_time

Source = Results | str | PathLike[str]
Days = list[tuple[Day, int]]  # each with the number of times that it counts
_MOST_SCENARIOS = 1_000_000
_EXACT = 20  # further scenarios a day, solved both ways to measure what the search misses


@dataclass(frozen=True)
class Draws:
    scenarios: int
    seed: int
    autocorrelation: float

    def __post_init__(self) -> None:
        if not 2 <= self.scenarios <= _MOST_SCENARIOS:
            raise InputError(f"scenarios must be 2 to {_MOST_SCENARIOS:,}, not {self.scenarios}")
        if not 0 <= self.autocorrelation <= 1:
            raise InputError(f"autocorrelation must be from 0 to 1, not {self.autocorrelation}")

    def net_load_mw(self, day: Day) -> np.ndarray:
        return draw_net_load_mw(
            net_load_quantiles_mw(day),
            day.system.percentile_level,
            self.autocorrelation**day.store.first.step_hours,
            _EXACT + self.scenarios,
            generator(self.seed, "replay", day.start_s),
        )


class _Costs(NamedTuple):
    """$ over the period. The arrays are over scenarios."""

    day_ahead: float
    gap: float
    searched: np.ndarray
    missed: np.ndarray


def replay_table(
    results: Mapping[str, Source],
    draws: Draws,
    shortage_price: float | None,
    surplus_price: float | None,
) -> pd.DataFrame:
    if not results:
        raise InputError("replay needs at least one result")
    with ExitStack() as held:
        days = {name: _days(source, held) for name, source in results.items()}
        _require_same_forecasts(days)
        prices = (
            _price(shortage_price, "shortage", "self_hedge_up", days),
            _price(surplus_price, "surplus", "self_hedge_down", days),
        )
        if not -np.inf < prices[1] <= prices[0] < np.inf:
            raise InputError(
                f"the shortage price ({prices[0]:g}) and the surplus price ({prices[1]:g}) must "
                "be finite, and the first no lower than the second"
            )
        costs = {name: _costs(own, draws, prices) for name, own in days.items()}
    first = next(iter(costs.values()))
    return pd.DataFrame({name: dict(_rows(own, first)) for name, own in costs.items()})


def _days(source: Source, held: ExitStack) -> Days:
    if isinstance(source, Results):
        days = [(day, 1) for day in source._store.days()]
    elif Path(source).is_dir():
        weeks = held.enter_context(open_weeks(Path(source)))
        days = list(Counter(day for week in weeks for day in week.repeated()).items())
    else:
        return _days(held.enter_context(open_results(Path(source))), held)
    if product_of(store := days[0][0].store) is None:
        raise InputError(f"{store.path}: its scenario has no [flexibility], so nothing to replay")
    return days


def _require_same_forecasts(days: Mapping[str, Days]) -> None:
    """Results are replayed on the same scenarios only if their days and forecasts agree."""
    (first, own), *others = days.items()
    for name, theirs in others:
        if [(d.start_s, n) for d, n in own] != [(d.start_s, n) for d, n in theirs]:
            raise InputError(f"{first} and {name} cover different days")
        for (a, _), (b, _) in zip(own, theirs, strict=True):
            these, those = (
                np.vstack([day.system.percentile_level, net_load_quantiles_mw(day)])
                for day in (a, b)
            )
            if these.shape != those.shape or not np.allclose(these, those):
                date = format_time(a.start_s)[:10]
                raise InputError(f"{first} and {name} have different forecasts for {date}")


def _price(given: float | None, what: str, key: str, days: Mapping[str, Days]) -> float:
    if given is not None:
        return given
    stores = (own[0][0].store for own in days.values())
    stated = {json.loads(store.attrs["scenario"])["flexibility"][key] for store in stores}
    if len(stated) > 1:
        raise InputError(f"the results differ in flexibility.{key}, so give the {what} price")
    return stated.pop()


def _costs(days: Days, draws: Draws, prices: tuple[float, float]) -> _Costs:
    day_ahead, gap, searched, missed = 0.0, 0.0, np.zeros(draws.scenarios), np.zeros(_EXACT)
    for listed, weight in days:
        day = Day(listed.store, listed.index)  # a copy, so that its cached arrays are freed
        first, awards = day.store.first, read_awards(day, *prices)
        imbalance_mw = draws.net_load_mw(day) - scheduled_net_load_mw(day)
        found = searched_costs(awards, imbalance_mw)
        searched += weight * found[_EXACT:]
        missed += weight * (found[:_EXACT] - exact_costs(awards, imbalance_mw[:_EXACT]))
        day_ahead += weight * running_cost(day, first)
        gap += weight * day.runs(first, "gap") @ abs(day.runs(first, "objective"))
    return _Costs(day_ahead, gap, searched, missed)


def _rows(own: _Costs, first: _Costs) -> Iterator[tuple[str, float]]:
    real_time, interval = _estimate(own.searched, own.missed)
    yield "day_ahead", own.day_ahead
    yield "real_time", real_time
    yield "total", own.day_ahead + real_time
    yield "total_interval", interval
    more, interval = _estimate(own.searched - first.searched, own.missed - first.missed)
    yield "difference", own.day_ahead - first.day_ahead + more
    yield "difference_interval", interval
    yield "search_correction", own.missed.mean()
    yield "day_ahead_gap", own.gap


def _estimate(searched: np.ndarray, missed: np.ndarray) -> tuple[float, float]:
    """The exact model's mean and its 95% half-width, from two independent samples."""
    widths = (
        stdtrit(len(x) - 1, 0.975) * x.std(ddof=1) / len(x) ** 0.5 for x in (searched, missed)
    )
    return searched.mean() - missed.mean(), np.hypot(*widths)
