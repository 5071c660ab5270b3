"""A stage's forecast carried past its horizon, with no information that the stage lacks."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from festivpy.market.records import Plan
from festivpy.system.conditions import INFLOW, LIMIT, OFFER, Conditions


def at_steps(conditions: Conditions, steps: np.ndarray) -> Conditions:
    """The chosen steps of every array; the last one stands for any past the end."""
    steps = np.minimum(steps, conditions.steps - 1)

    def pick(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return value[..., steps]
        if isinstance(value, Mapping):
            return {name: pick(item) for name, item in value.items()}
        if is_dataclass(value) and not isinstance(value, type):
            return replace(value, **{f.name: pick(getattr(value, f.name)) for f in fields(value)})
        return value

    return pick(replace(conditions, vintage_s=None, outcomes=None))


def extended_forecast(
    own: Conditions, own_step_s: int, plan: Plan, now_s: int, steps: int, p_max_mw: np.ndarray
) -> Conditions:
    """On the plan's steps: the stage's own forecast, then the plan's plus their last difference."""
    planned = at_steps(plan.conditions, (now_s - plan.start_s) // plan.step_s + np.arange(steps))
    firsts = np.arange(0, own.steps, plan.step_s // own_step_s)[:steps]
    known = min(own.steps, steps * plan.step_s // own_step_s)

    def joined(own_mw: np.ndarray, planned_mw: np.ndarray) -> np.ndarray:
        means_mw = np.add.reduceat(own_mw[:, :known], firsts, axis=1) / np.diff([*firsts, known])
        then_mw, later_mw = planned_mw[:, [len(firsts) - 1]], planned_mw[:, len(firsts) :]
        # The difference fades with the forecast itself, as solar output does at dusk.
        share = np.divide(later_mw, then_mw, out=np.ones(later_mw.shape), where=then_mw > 0)
        return np.hstack([means_mw, later_mw + (means_mw[:, -1:] - then_mw) * share.clip(0, 1)])

    def carried(key: str) -> np.ndarray:
        """Where the stage's last value is not the plan's, it holds."""
        mine = at_steps(own, np.arange(steps) * (plan.step_s // own_step_s)).extra[key]
        if key not in planned.extra:
            return mine
        theirs, last = planned.extra[key], len(firsts) - 1
        agree = np.isclose(mine[:, [last]], theirs[:, [last]])
        return np.where(agree & (np.arange(steps) > last), theirs, mine)

    released = ~own.requirement_mw.any(axis=1) & planned.requirement_mw[:, 0].astype(bool)
    requirement_mw = joined(own.requirement_mw, planned.requirement_mw) * ~released[:, None]
    return replace(
        planned,
        load_mw=joined(own.load_mw, planned.load_mw),
        available_mw=joined(own.available_mw, planned.available_mw).clip(0, p_max_mw[:, None]),
        requirement_mw=np.maximum(requirement_mw, 0.0),
        issued_s=own.issued_s,
        extra={key: carried(key) for key in (OFFER, INFLOW, LIMIT) if key in own.extra},
    )
