"""A series may lower a thermal unit's maximum, but only an outage can force it off."""

from festivpy.errors import InputError
from festivpy.forecasts.feed import StageFeed
from festivpy.forecasts.resample import Grid
from festivpy.system.clock import format_time
from festivpy.system.grid import System
from festivpy.tables.problems import warn


def check_derates(feed: StageFeed, system: System, days: Grid) -> None:
    """Interpolation alone can dip below minimum, so only 0 MW is refused."""
    source, step_s = feed.source, feed.stage.resolution_s
    units = {
        c: system.units[system.unit_index[column.name]]
        for c, column in enumerate(source.columns)
        if column.group == "derate"
    }
    lowest = {c: (unit.p_min_mw - 1e-6, 0) for c, unit in units.items() if unit.p_min_mw > 0}
    for day_s in days.times_s.tolist() if lowest else ():
        values_mw = source.read(day_s, Grid(day_s, step_s, days.step_s // step_s)).values_mw
        for c in lowest:
            t = int(values_mw[c].argmin())
            lowest[c] = min(lowest[c], (float(values_mw[c, t]), day_s + t * step_s))
    problems = []
    for c, (mw, time_s) in lowest.items():
        if mw < units[c].p_min_mw - 1e-6:
            fact = (
                f"series.{feed.stage.forecast}: unit {units[c].name!r} has {mw:g} MW available at "
                f"{format_time(time_s)}, below its p_min_mw of {units[c].p_min_mw:g}"
            )
            if mw > 1e-6:
                warn(f"{fact}; it is taken to have its minimum available")
            else:
                problems.append(f"{fact}; take it out of service with [[outages]] instead")
    if problems:
        raise InputError(*problems)
