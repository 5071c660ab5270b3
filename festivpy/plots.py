"""The report's main charts, as plotly figures for notebooks.

`start` and `days` choose whole days; the default is the whole run. A series of more than 2,400
intervals is drawn as means, and the subtitle says so.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date

from plotly.graph_objects import Figure

from festivpy.analysis.names import position
from festivpy.cube.period import Period
from festivpy.errors import InputError
from festivpy.report import (
    commitment_charts,
    daily_series,
    money_charts,
    operation_charts,
    style,
    total_charts,
)
from festivpy.report.series import Traces
from festivpy.report.totals import Congestion
from festivpy.results import Results

__all__ = [
    "commitment",
    "congestion",
    "forecast_errors",
    "generation",
    "online_units",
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
        chosen = results._stage(stage)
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
        return money_charts.stage_price_duration(lmp, title)


def reserve(
    results: Results, product: str, *, start: _Start = None, days: int | None = None
) -> Figure:
    """A product's requirement, award, shortage and price, in the last stage that buys it."""
    with _period(results, start, days) as period:
        system = period.store.system
        k = position(period.store, "reserve product", product, system.product)
        if not system.bought[k].any():
            raise InputError(f"{results.path}: no stage buys {product!r}")
        traces = Traces(period, daily_series.reserves(period.store, [k])).read()
        return operation_charts.reserve(traces, product, system.stage[system.bought[k]][-1])


def unit(results: Results, name: str, *, start: _Start = None, days: int | None = None) -> Figure:
    """A unit's output in the last stage, against what the earlier stages planned."""
    with _period(results, start, days) as period:
        g = position(period.store, "unit", name, period.store.system.unit)
        return operation_charts.unit(Traces(period, daily_series.unit_paths([g])).read(), str(name))


def commitment(results: Results, *, start: _Start = None, days: int | None = None) -> Figure:
    """When each thermal unit ran, and whether the first stage had planned it."""
    with _period(results, start, days) as period:
        return commitment_charts.schedule(period)


def online_units(
    results: Results | Mapping[str, Results], *, start: _Start = None, days: int | None = None
) -> Figure:
    """Online units, online capacity and idle NSR units, of one run or of several by name."""
    runs = {}
    for name, one in results.items() if isinstance(results, Mapping) else [("", results)]:
        with _period(one, start, days) as period:
            traces = Traces(period, daily_series.online_units).read()
            runs[name or one.path.stem] = traces["online"]
    if not runs:
        raise InputError("there are no results to draw")
    return commitment_charts.online(runs)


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
    at = None if bus is None else position(period.store, "bus", bus, period.store.system.node)
    return Traces(period, daily_series.prices(at)).read()
