"""Day-ahead schedules of wind and solar above their point forecast, which options make possible."""

from itertools import product

import numpy as np

from festivpy.designs.flexibility.data import POINT, QUANTILES, Flexibility
from festivpy.forecasts.columns import group_of
from festivpy.forecasts.error_history import QUANTITIES
from festivpy.market.model import StageModel
from festivpy.system.conditions import Conditions

_TIE_BREAK = 1e-4  # $/MWh: a unit uses its forecast before it goes beyond it
_MOST_TIMES_FORECAST = 1000.0


class AboveForecast:
    """A buyer's curtailable units may sell up to their share of their group's highest level."""

    def __init__(self, m: StageModel, flexibility: Flexibility) -> None:
        held = [g for buyer in flexibility.buyers for g in buyer.units if not m.units[g].must_take]
        self._p_max_mw = m.system.unit_array("p_max_mw")[:, None]
        self._groups = {
            QUANTITIES.index(name): [g for g in held if group_of(m.units[g]) == name]
            for name in ("wind", "solar")
        }
        units = [g for group in self._groups.values() for g in group]
        slots = product(units, m.steps[: m.stage.binding_steps])
        m.decision("above_forecast", slots, m.unit_shape, at_most="most_above_forecast_mw")
        may_be_out, rows = {outage.unit for outage in m.case.outages}, []
        for (g, t), mw in m.above_forecast.items():
            m.power[g, t] = m.power[g, t] + mw
            m.add_cost(m.step_hours * m.units[g].marginal_cost * mw, t, "production")
            m.add_cost(m.step_hours * _TIE_BREAK * mw)
            if g in may_be_out:
                rows.append(mw <= _MOST_TIMES_FORECAST * m.available_mw[g, t])
        m.add_rows("above_forecast_in_service", rows)

    def inputs(self, conditions: Conditions) -> dict[str, np.ndarray]:
        available_mw, extra = conditions.available_mw, conditions.extra
        most_mw = np.zeros(available_mw.shape)
        for q, units in self._groups.items():
            shares = available_mw[units] / np.maximum(available_mw[units].sum(axis=0), 1e-9)
            most_mw[units] = shares * (extra[QUANTILES][q, -1] - extra[POINT][q])
        most_mw = np.minimum(most_mw, self._p_max_mw - available_mw)
        return {"most_above_forecast_mw": np.maximum(most_mw, 0.0)}
