"""A first estimate of the flows, for a run that has no earlier one to take them from."""

import numpy as np

from festivpy.designs.losses.blocks.linear import LossModel
from festivpy.solve import Inputs
from festivpy.system.grid import System
from festivpy.system.units import Unit

_ROUNDS = 8


def merit_order_flows(system: System, model: LossModel, inputs: Inputs) -> np.ndarray:
    """(line, step): the mean of several merit orders, each under the loss factors so far."""
    network, load_mw, bus = model.network, inputs["load_mw"], system.unit_bus
    generates = np.isin(system.unit_array("kind"), ("thermal", "renewable"))
    capacity_mw = inputs["available_mw"] * generates[:, None]
    cost = np.array([_full_load_cost(unit) for unit in system.units])[:, None]
    flow_mw = np.zeros((len(system.lines), load_mw.shape[1]))
    for done in range(_ROUNDS):
        delivered = np.maximum(1 - model.slopes(flow_mw).factor[bus], 0.1)
        order = np.argsort(cost / delivered, axis=0, kind="stable")
        offered_mw = np.take_along_axis(capacity_mw, order, axis=0)
        left_mw = load_mw.sum(axis=0) + model.losses_mw(flow_mw) - offered_mw.cumsum(axis=0)
        injection_mw = -load_mw
        steps = np.arange(load_mw.shape[1])
        np.add.at(injection_mw, (bus[order], steps), (left_mw + offered_mw).clip(0, offered_mw))
        limit_mw = network.limit_mw[:, None]
        flow_mw += (network.power_flow(injection_mw).clip(-limit_mw, limit_mw) - flow_mw) / (
            done + 1
        )
    return flow_mw


def _full_load_cost(unit: Unit) -> float:
    """$/MWh."""
    ends_mw = [unit.p_min_mw, *(segment.up_to_mw for segment in unit.curve)]
    hourly = unit.no_load_cost + unit.marginal_cost * unit.p_min_mw
    hourly += float(np.diff(ends_mw) @ [segment.price for segment in unit.curve])
    return hourly / unit.p_max_mw if unit.p_max_mw else 0.0
