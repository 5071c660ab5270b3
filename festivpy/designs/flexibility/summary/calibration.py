"""How well the probabilistic forecast matched what happened."""

from typing import Any

import numpy as np

from festivpy.analysis.summary.section import Section
from festivpy.cube.store import Day
from festivpy.designs.flexibility.data import QUANTILES

_UNCERTAIN_MW = 1e-3


class Calibration(Section):
    """Counts only intervals with a spread, as solar at night is right at every percentile."""

    def add(self, day: Day) -> None:
        system, first = self.system, self.store.first
        available_mw = day.binding(self.last, "available")
        load_mw = day.binding(self.last, "load").sum(axis=1)
        wind_mw, solar_mw = (available_mw @ (system.forecast_group == n) for n in ("wind", "solar"))
        actual_mw = np.stack(
            [load_mw, wind_mw, solar_mw, load_mw - available_mw @ system.renewable]
        )
        quantiles_mw = day.binding(first, QUANTILES)
        actual_mw = actual_mw.reshape(4, len(quantiles_mw), -1).mean(axis=2).T
        width_mw = quantiles_mw[..., -1] - quantiles_mw[..., 0]
        uncertain = width_mw > _UNCERTAIN_MW
        self.sums["intervals"] += uncertain.sum(axis=0)
        self.sums["below"] += ((actual_mw[..., None] <= quantiles_mw) & uncertain[..., None]).sum(0)
        self.sums["width"] += (width_mw * uncertain).sum(axis=0)
        self.sums["median"] += (np.median(quantiles_mw, axis=2) * uncertain).sum(axis=0)

    def result(self) -> dict[str, Any]:
        sums, percentiles, forecast = self.sums, self.system.percentile_level, {}
        for q in np.flatnonzero(sums["intervals"]):
            observed = 100 * sums["below"][q] / sums["intervals"][q]
            median_mw = sums["median"][q]
            forecast[self.system.quantity[q]] = {
                "observed_percentiles": observed.tolist(),
                "calibration_error_points": np.abs(observed - percentiles).mean(),
                "mean_width_mw": sums["width"][q] / sums["intervals"][q],
                "width_share": sums["width"][q] / median_mw if median_mw > 0 else None,
            }
        return {"flexibility": {"percentiles": percentiles.tolist(), "forecast": forecast}}
