"""A table of equally likely day-ahead scenarios of system load, wind and solar."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from festivpy.errors import InputError
from festivpy.forecasts import ErrorHistory
from festivpy.forecasts.error_history import QUANTITIES
from festivpy.forecasts.resample import Grid, resample
from festivpy.scenario.series.sheets import Sheet
from festivpy.system.clock import format_time
from festivpy.tables.problems import some

_HEADER = re.compile(r"(load|wind|solar)[ _.:-]*(.+)", re.IGNORECASE)


class Scenarios:
    """Columns such as `load_1`, `wind_1`, `load_2`. A quantity that has none is certain."""

    def __init__(self, sheet: Sheet) -> None:
        if sheet.issued_s is not None or sheet.level is not None:
            raise InputError(f"{sheet.label}: scenarios cannot have issue times or quantiles")
        found = {header: _HEADER.fullmatch(header.strip()) for header in sheet.headers}
        if odd := [repr(header) for header, match in found.items() if not match]:
            raise InputError(
                f"{sheet.label}: column {some(odd)} must be load, wind or solar and then a "
                "scenario's name, such as wind_12"
            )
        rows: defaultdict[str, dict[str, int]] = defaultdict(dict)
        for row, match in enumerate(filter(None, found.values())):
            rows[match[1].lower()][match[2]] = row
        names = list(dict.fromkeys(name for own in rows.values() for name in own))
        if lacking := [
            f"{q}_{name}" for q, own in rows.items() for name in names if name not in own
        ]:
            raise InputError(f"{sheet.label}: has no column {some(lacking)}")
        if len(names) < 2:
            raise InputError(f"{sheet.label}: needs two scenarios or more")
        self._sheet, self._count = sheet, len(names)
        self._rows = {QUANTITIES.index(q): [own[n] for n in names] for q, own in rows.items()}

    def swings_mw(self, history: ErrorHistory, levels: Sequence[float]) -> np.ndarray:
        """(quantity, level, hour). Net load is taken scenario by scenario."""
        sheet, hours = self._sheet, history.grid
        grid = Grid(int(sheet.time_s[0]), sheet.step_s, len(sheet.time_s))
        if hours.start_s < grid.start_s or hours.end_s > grid.end_s:
            raise InputError(f"{sheet.label}: does not cover {format_time(hours.start_s)[:10]}")
        hourly_mw = resample(sheet.values, grid, hours)
        errors_mw = np.zeros((len(QUANTITIES), self._count, hours.steps))
        for q, rows in self._rows.items():
            errors_mw[q] = hourly_mw[rows] - history.forecast_mw[q]
        errors_mw[3] = errors_mw[0] - errors_mw[1] - errors_mw[2]
        # Hazen's positions put each of n scenarios in the middle of its own 1/n of probability.
        return np.quantile(errors_mw, levels, axis=1, method="hazen").swapaxes(0, 1)
