"""Losses as a linear function of the injections (Li and Bo 2007).

A line loses r·F², which a run takes as r·F₁² + 2·r·F₀·(F − F₁). The first term is load, half at
each end of the line. The second is the change in losses, taken at the reference. With F₀ = F₁ this
is the tangent. Keeping them apart lets the amount be corrected while the merit order stays.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from festivpy.designs.losses.data import Losses
from festivpy.market.line_limits import StepRows
from festivpy.market.model import StageModel
from festivpy.solve import Inputs, LazyRows, Matrices, Point, VaryingRows
from festivpy.system.network import Network

_SMALL_MW = 1e-3


class Slopes(NamedTuple):
    flow_mw: np.ndarray  # (line, step) the estimate F₀
    factor: np.ndarray  # (bus, step) MW lost per MW injected


class LossModel:
    def __init__(self, losses: Losses, network: Network) -> None:
        self.network, self._per_mw = network, losses.resistance_per_mw[:, None]
        self._ends = sparse.csr_array(abs(network.incidence).T / 2)
        self.in_island = (network.island == np.arange(network.n_islands)[:, None]).astype(float)
        self.islands = np.unique(network.island[network.from_bus[losses.resistance_per_mw != 0]])

    def slopes(self, flow_mw: np.ndarray) -> Slopes:
        return Slopes(flow_mw, self.network.weighted_shift_factors(2 * self._per_mw * flow_mw))

    def inputs(
        self, lossless: Inputs, slopes: Slopes, level_mw: np.ndarray, margin: float
    ) -> Inputs:
        """What losses add to a run's inputs, or replace. `level_mw` are the flows F₁."""
        at_bus_mw = self._ends @ (self._per_mw * level_mw**2)
        constant_mw = 2 * self._per_mw * slopes.flow_mw * (self.network.loop_flow_mw - level_mw)
        margin_mw = margin * (self.in_island @ at_bus_mw).max(axis=1, keepdims=True)
        load_mw = lossless["load_mw"] + at_bus_mw
        return {
            "load_mw": load_mw,
            "island_load_mw": self.in_island @ load_mw,
            "loss_load_mw": at_bus_mw,
            "loss_factor": slopes.factor,
            "loss_factor_flow_mw": slopes.flow_mw,
            "loss_constant_mw": self.in_island @ (self._ends @ constant_mw) + margin_mw,
        }

    def flow_mw(self, point: Point) -> np.ndarray:
        return self.network.power_flow(point["supply"] - point.inputs["load_mw"])

    def losses_mw(self, flow_mw: np.ndarray) -> np.ndarray:
        return (self._per_mw * flow_mw**2).sum(axis=0)

    def error(self, point: Point) -> np.ndarray:
        """(step,) how far a solution's losses are from those of its flows, as a share."""
        flow_mw = self.flow_mw(point)
        bought_mw = point.inputs["loss_load_mw"].sum(axis=0) + point["loss_change"].sum(axis=0)
        return self._share(bought_mw - self.losses_mw(flow_mw), flow_mw)

    def distance(self, slopes: Slopes, flow_mw: np.ndarray) -> float:
        """Of flows from the estimate: the losses of the difference, as a share of their own."""
        return float(self._share(self.losses_mw(flow_mw - slopes.flow_mw), flow_mw).max())

    def _share(self, part_mw: np.ndarray, flow_mw: np.ndarray) -> np.ndarray:
        return abs(part_mw) / np.maximum(abs(self.losses_mw(flow_mw)), _SMALL_MW)


def add_bus_supply(m: StageModel) -> None:
    """One column for all the supply at a bus with units keeps the loss rows short."""
    supply = {slot: row.expr for slot, row in m.output_supply.items()}
    slots = m.over_steps(np.unique(m.system.unit_bus).tolist())
    shape = (len(m.system.buses), len(m.steps))
    m.decision("bus_supply", slots, shape, bounds=(None, None))
    m.add_rows("bus_supply_sum", {slot: m.bus_supply[slot] == supply[slot] for slot in slots})
    m.output("bus_supply_mw", supply | dict(m.bus_supply.items()), shape)


class LossRows(VaryingRows):
    """change in losses − loss factors · (supply − load) = constant. Keys are (island, step)."""

    name = "losses"

    def __init__(self, model: LossModel, matrices: Matrices, steps: int, penalty: float) -> None:
        self.keys = [(int(i), t) for i in model.islands for t in range(steps)]
        self._model, self._penalty = model, penalty
        self._islands, self._steps = np.array(self.keys).T
        self._supply = StepRows(matrices, "bus_supply_mw")
        own = np.eye(model.network.n_islands)[self._islands]
        self._change = StepRows(matrices, "loss_change_mw").weighted(own, self._steps)
        self._latest: tuple[np.ndarray | None, sparse.csr_array] = None, self._change

    def rows(self, keys: np.ndarray) -> LazyRows:
        return LazyRows(self._change, np.full(len(keys), self._penalty))

    def matrix(self, inputs: Inputs) -> sparse.csr_array:
        if (factor := inputs["loss_factor"]) is not self._latest[0]:
            weights = factor.T[self._steps] * self._model.in_island[self._islands]
            self._latest = factor, self._change - self._supply.weighted(weights, self._steps)
        return self._latest[1]

    def bounds(self, keys: np.ndarray, inputs: Inputs) -> tuple[np.ndarray, np.ndarray]:
        of_load_mw = self._model.in_island @ (inputs["loss_factor"] * inputs["load_mw"])
        constant_mw = (inputs["loss_constant_mw"] - of_load_mw)[keys[:, 0], keys[:, 1]]
        return constant_mw, constant_mw
