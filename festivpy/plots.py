"""The report's main charts, as plotly figures for notebooks.

`start` and `days` choose whole days; the default is the whole run. A series of more than 2,400
intervals is drawn as means, and the subtitle says so.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from difflib import get_close_matches

import numpy as np
from plotly.graph_objects import Figure

from festivpy.cube.period import Period
from festivpy.errors import InputError
from festivpy.report import daily_series, money_charts, operation_charts, style, total_charts
from festivpy.report.series import Traces
from festivpy.report.totals import Congestion
from festivpy.results import Results

__all__ = [
    "congestion",
    "forecast_errors",
    "generation",
    "price_duration",
    "prices",
    "reserve",
    "unit",
]

_Start = date | str | None


def generation(
    results: Results, *, stage: str | None = None, start: _Start = None, days: int | None = None
) -> Figure:
    """Output by fuel against load, in the last stage or the one named."""
    with _period(results, start, days) as period:
        chosen = period.store.last if stage is None else results._stage(stage)
        traces = Traces(period, daily_series.generation(chosen)).read()
        return operation_charts.generation(traces, chosen.name)


def prices(
    results: Results, *, bus: str | None = None, start: _Start = None, days: int | None = None
) -> Figure:
    """Each stage's LMP over time, weighted by load or at one bus."""
    with _period(results, start, days) as period:
        return money_charts.prices(_prices(period, bus), bus)


def price_duration(
    results: Results, *, bus: str | None = None, start: _Start = None, days: int | None = None
) -> Figure:
    """Each stage's LMPs in falling order, weighted by load or at one bus."""
    with _period(results, start, days) as period:
        lmp = _prices(period, bus)["lmp"]
        title = "Price duration" + ("" if bus is None else f" at bus {style.label(bus)}")
        return money_charts.price_duration(lmp, style.stage_colours(lmp), title)


def reserve(
    results: Results, product: str, *, start: _Start = None, days: int | None = None
) -> Figure:
    """A product's requirement, award, shortage and price, in the last stage that buys it."""
    with _period(results, start, days) as period:
        system = period.store.system
        k = _position(period, "reserve product", product, system.product)
        if not system.bought[k].any():
            raise InputError(f"{results.path}: no stage buys {product!r}")
        traces = Traces(period, daily_series.reserves(period.store, [k])).read()
        return operation_charts.reserve(traces, product, system.stage[system.bought[k]][-1])


def unit(results: Results, name: str, *, start: _Start = None, days: int | None = None) -> Figure:
    """A unit's output in the last stage, against what the earlier stages planned."""
    with _period(results, start, days) as period:
        g = _position(period, "unit", name, period.store.system.unit)
        return operation_charts.unit(Traces(period, daily_series.unit_paths([g])).read(), str(name))


def forecast_errors(results: Results, *, start: _Start = None, days: int | None = None) -> Figure:
    """Each earlier stage's forecast of net load, minus the actual."""
    with _period(results, start, days) as period:
        if len(results.stages) == 1:
            raise InputError(f"{results.path}: a timeline of one stage has no forecast errors")
        return operation_charts.forecast_errors(Traces(period, daily_series.forecast_errors).read())


def congestion(results: Results, *, start: _Start = None, days: int | None = None) -> Figure:
    """Hours of congestion in each stage, for the ten most congested lines."""
    with _period(results, start, days) as period:
        tally = Congestion(period.store)
        if not tally.stages:
            raise InputError(f"{results.path}: the scenario dropped `flow` from the results")
        for day in period:
            tally.add(day)
        return total_charts.congested_lines(tally)


@contextmanager
def _period(results: Results, start: _Start, days: int | None) -> Iterator[Period]:
    if not isinstance(results, Results):
        raise TypeError(f"expected Results, as from open_results, not {type(results).__name__}")
    with results._reading() as store:
        yield Period.of(store, start, days)


def _prices(period: Period, bus: str | None) -> Traces:
    at = None if bus is None else _position(period, "bus", bus, period.store.system.node)
    return Traces(period, daily_series.prices(at)).read()


def _position(period: Period, what: str, name: str, names: np.ndarray) -> int:
    known = names.tolist()
    if str(name) not in known:
        near = get_close_matches(str(name), known, n=1, cutoff=0)
        advice = f"the nearest is {near[0]!r}" if near else "it has none"
        raise InputError(f"{period.store.path}: no {what} {name!r}; {advice}")
    return known.index(str(name))
