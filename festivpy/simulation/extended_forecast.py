"""A stage's forecast carried past its horizon, with no information that the stage lacks."""

from dataclasses import replace

import numpy as np

from festivpy.market.records import Plan
from festivpy.system.conditions import INFLOW, LIMIT, OFFER, Conditions


def at_steps(conditions: Conditions, steps: np.ndarray) -> Conditions:
    """The chosen steps of every array; the last one stands for any past the end."""
    steps = np.minimum(steps, conditions.steps - 1)
    return Conditions(
        conditions.load_mw[:, steps],
        conditions.available_mw[:, steps],
        conditions.requirement_mw[:, steps],
        conditions.issued_s,
        extra={name: values[..., steps] for name, values in conditions.extra.items()},
    )


def extended_forecast(
    own: Conditions, own_step_s: int, plan: Plan, now_s: int, steps: int, p_max_mw: np.ndarray
) -> Conditions:
    """On the plan's steps: the stage's own forecast, then the plan's plus their last difference."""
    planned = at_steps(plan.conditions, (now_s - plan.start_s) // plan.step_s + np.arange(steps))
    per_step = plan.step_s // own_step_s
    firsts = np.arange(0, own.steps, per_step)[:steps]
    known = min(own.steps, steps * per_step)

    def joined(own_mw: np.ndarray, planned_mw: np.ndarray) -> np.ndarray:
        means_mw = np.add.reduceat(own_mw[:, :known], firsts, axis=1) / np.diff([*firsts, known])
        then_mw, later_mw = planned_mw[:, [len(firsts) - 1]], planned_mw[:, len(firsts) :]
        # The difference fades with the forecast itself, as solar output does at dusk.
        share = np.divide(later_mw, then_mw, out=np.ones(later_mw.shape), where=then_mw > 0)
        return np.hstack([means_mw, later_mw + (means_mw[:, -1:] - then_mw) * share.clip(0, 1)])

    def carried(key: str) -> np.ndarray:
        """Where the stage's last value is not the plan's, it holds."""
        mine = own.extra[key][..., np.minimum(np.arange(steps) * per_step, own.steps - 1)]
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
