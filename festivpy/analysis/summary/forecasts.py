"""How far each stage's forecasts were from what the last stage met."""

from typing import Any

from festivpy.analysis.measures import net_load_parts_mw
from festivpy.analysis.summary.section import Section
from festivpy.cube.store import Day

_SERIES = ("load", "renewables", "net_load")


class Forecasts(Section):
    """Forecast minus actual, with the actual averaged over each of the stage's intervals."""

    def add(self, day: Day) -> None:
        actuals_mw = net_load_parts_mw(day, self.last)
        for stage in self.store.stages[:-1]:
            load, renewables = (
                forecast - actual.reshape(len(forecast), -1).mean(axis=1)
                for forecast, actual in zip(net_load_parts_mw(day, stage), actuals_mw, strict=True)
            )
            for series, error in zip(_SERIES, (load, renewables, load - renewables), strict=True):
                self.sums[stage.name, series, "bias_mw"] += error.sum() * stage.step_hours
                self.sums[stage.name, series, "mae_mw"] += abs(error).sum() * stage.step_hours

    def result(self) -> dict[str, Any]:
        errors: dict[str, Any] = {}
        for (stage, series, measure), total in self.sums.items():
            errors.setdefault(stage, {}).setdefault(series, {})[measure] = total / self.hours
        return {"forecast_error": errors}
