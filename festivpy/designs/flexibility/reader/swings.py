"""How far each percentile of the day-ahead forecast lies from its point forecast."""

from dataclasses import replace

import numpy as np

from festivpy.designs.flexibility.keys import FlexibilitySpec
from festivpy.designs.flexibility.reader.scenarios import Scenarios
from festivpy.errors import InputError
from festivpy.forecasts import ErrorHistories, ShortHistory, quantiles
from festivpy.scenario.schema.series import SourceSpec
from festivpy.scenario.series.library import SeriesLibrary
from festivpy.system.case import Case
from festivpy.system.clock import DAY, HOUR

_KEY = "flexibility"


def forecast_swings_mw(
    case: Case, table: FlexibilitySpec, library: SeriesLibrary
) -> dict[int, np.ndarray]:
    """(quantity, percentile, hour) by each day's start, as known at the day-ahead issue time."""
    first, tables = case.timeline.stages[0], library._tables
    levels, window_s = [p / 100 for p in table.percentiles], table.window_days * DAY
    scenarios = None
    if table.scenarios:
        scenarios = Scenarios(tables.data.file(SourceSpec(file=table.scenarios)))
    else:
        # A separate library reads the history, so that the case does not carry it to the workers.
        from_s = tables.window[0] - window_s - (first.lead_s // DAY + 1) * DAY
        library = SeriesLibrary(library.specs, replace(tables, window=(from_s, tables.window[1])))
    buses = frozenset(range(len(case.system.buses)))
    forecast, actuals = library.get(first.forecast, _KEY), library.actuals(_KEY)
    histories = ErrorHistories(forecast, actuals, buses, first.lead_s, window_s)
    period_s, swings_mw = max(DAY, first.every_s), {}
    for day_s in range(case.start_s, case.end_s, period_s):
        history = histories.at(day_s, period_s // HOUR)
        if history.grid.steps * HOUR < period_s:
            raise InputError(
                f"{_KEY}: series {first.forecast!r} must cover each whole day by its first run"
            )
        if scenarios:
            swings_mw[day_s] = scenarios.swings_mw(history, levels)
            continue
        try:
            values_mw = np.stack(list(quantiles(history, levels, table.min_history_days).values()))
        except ShortHistory as error:
            advice = "start later, lower min_history_days, or give quantiles or scenarios"
            raise InputError(f"{_KEY}: {error}; {advice}") from None
        # Quantiles that are part given and part fitted may cross.
        swings_mw[day_s] = np.sort(values_mw, axis=1) - history.forecast_mw[:, None]
    return swings_mw
