"""Keep a violation's penalty out of prices, by widening the limit that it violates.

This is the Australian market operator's over-constrained dispatch rerun: the limit moves by the
violation and a little more, so that the next cheapest action sets the price.
"""

import numpy as np

from festivpy.solve import Point, Solution
from festivpy.system.case import Case
from festivpy.system.network import Network
from festivpy.system.timeline import Stage

MARGIN_MW = 0.01
NOISE_MW = 1e-6


def unpriced_shortage_mw(case: Case, stage: Stage) -> np.ndarray:
    """By requirement: a shortage under this sets no price in this stage."""
    design = case.reserves
    products = (design.products[design.product_index[row.product]] for row in design.requirements)
    priced = [product.shortage_sets_prices(stage.name) for product in products]
    return np.where(priced, case.rules.sliver_mw, np.inf)


def first_step_costs(case: Case, stage: Stage) -> np.ndarray:
    """By requirement: $ for the first MW short in one step; infinite if it is hard."""
    curves = (row.curve for row in case.reserves.requirements)
    return stage.step_hours * np.array([curve[0].price if curve else np.inf for curve in curves])


def lower_requirements(
    scheduled: Solution, under_mw: np.ndarray, first_step_cost: np.ndarray
) -> dict[str, np.ndarray]:
    """The inputs that change; none if no shortage is that small."""
    point = scheduled.point
    short_mw = np.where(point["uncovered"] > NOISE_MW, point["uncovered"], 0.0)
    # An earlier run often leaves a requirement exactly met, and its dual may then be the penalty.
    at_penalty = scheduled.duals["requirement"] > 0.999 * first_step_cost[:, None]
    widened = ((short_mw > 0) | at_penalty) & (short_mw < under_mw[:, None])
    if not widened.any():
        return {}
    required_mw = point.inputs["required_mw"] - widened * (short_mw + MARGIN_MW)
    return {"required_mw": np.maximum(required_mw, 0.0)}


def balance_load(point: Point, network: Network, under_mw: float) -> dict[str, np.ndarray]:
    """Load less what is shed and plus any surplus, on each island where these are that small."""
    if not under_mw:
        return {}
    on_island = network.island == np.arange(network.n_islands)[:, None]
    change_mw = np.zeros_like(point["shed"])
    for sign, slack_mw in ((-1, point["shed"]), (1, point["surplus"])):
        small = (on_island @ slack_mw < under_mw)[network.island]
        change_mw += sign * (small & (slack_mw > NOISE_MW)) * (slack_mw + MARGIN_MW)
    if not change_mw.any():
        return {}
    return {
        "load_mw": point.inputs["load_mw"] + change_mw,
        "island_load_mw": point.inputs["island_load_mw"] + on_island @ change_mw,
    }
