"""The simple real-time model as the MIP that it is, one scenario at a time."""

import numpy as np
from scipy import sparse

from festivpy.designs.flexibility.replay.awards import Awards
from festivpy.solve.backend import Bounds, Problem, optimum

_GAP_DOLLARS = 0.01


def exact_costs(awards: Awards, imbalance_mw: np.ndarray) -> np.ndarray:
    """$ by scenario, from (scenario, step) net load above the schedule."""
    units, steps = awards.up_mw.shape
    startable, each_step = awards.startable, sparse.eye_array(steps)
    slots, fixed_on = len(startable) * steps, awards.scheduled_on[startable].ravel()
    total = sparse.kron(np.ones((1, units)), each_step)
    own = sparse.kron(sparse.eye_array(units, format="csr")[startable], each_step)
    rise = sparse.kron(sparse.eye_array(len(startable)), each_step - sparse.eye_array(steps, k=-1))
    # Columns: up, down, short, left over, on, start. Rows: eqs. 16, 13 and 15.
    matrix = sparse.block_array(
        [
            [total, -total, each_step, -each_step, None, None],
            [own, None, None, None, -sparse.diags_array(awards.up_mw[startable].ravel()), None],
            [None, None, None, None, rise, -sparse.eye_array(slots)],
        ],
        format="csr",
    )
    cost = np.concatenate(
        [
            np.repeat([*awards.up_rate, *-awards.down_rate], steps),
            np.repeat([awards.shortage_rate, -awards.surplus_rate], steps),
            np.repeat(awards.no_load_rate[startable], steps) * ~fixed_on,
            np.repeat(awards.start_cost[startable], steps),
        ]
    )
    sizes = [2 * (units + 1) * steps, slots, slots]
    lower = np.concatenate([np.zeros(sizes[0]), fixed_on, np.zeros(slots)])
    upper = np.concatenate(
        [awards.up_mw, awards.down_mw, np.full(2 * steps, np.inf), np.ones(2 * slots)], axis=None
    )
    costs, integer = [], np.repeat([False, True, False], sizes)
    for needed_mw in imbalance_mw:
        limits = (np.append(needed_mw, np.full(2 * slots, limit)) for limit in (-np.inf, 0))
        problem = Problem(cost, matrix, Bounds(lower, upper, *limits), integer)
        costs.append(cost @ optimum(problem, _GAP_DOLLARS))
    return np.array(costs) - awards.scheduled_start_cost
