"""Losses and their prices, worked out again from the flows and the resistances."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from festivpy.audit.network import PowerFlow
from festivpy.audit.view import Check, StageDay
from festivpy.cube.store import Store


def checks(store: Store) -> Iterator[Check]:
    if store.has(store.last, "losses"):
        grid = PowerFlow(store.system)
        yield Check("losses", check_losses)
        yield Check("loss_prices", partial(check_prices, grid), ("loss_factor_flow", "lmp_energy"))


def check_losses(v: StageDay) -> None:
    true_mw, losses_mw = (v["flow"] ** 2 @ _per_mw(v))[..., None], v["losses"][..., None]
    excess_mw = abs(losses_mw - true_mw) - 0.02 * abs(true_mw)
    binding = v.start_s < v.run_s + v.stage.every_s
    v.flag("losses differ from r·F² by over 2% (MW)", excess_mw, binding, ["system"])
    error_mw = abs(losses_mw - v["loss_load"].sum(axis=2, keepdims=True))
    v.flag("losses differ from what the buses give up (MW)", error_mw, names=["system"])


def check_prices(grid: PowerFlow, v: StageDay) -> None:
    slope = _rows(2 * _per_mw(v) * v["loss_factor_flow"])[:, ~v.system.is_dc]
    factor = np.zeros((len(slope), len(grid.island)))
    factor[:, grid.free] = grid.factor.solve((slope @ grid.angle_to_flow)[:, grid.free].T).T
    members, share = _islands(grid)
    factor -= ((factor * share) @ members)[:, grid.island]
    error = v["lmp_loss"] + v["lmp_energy"] * factor.reshape(v["lmp_loss"].shape)
    v.flag("loss price differs from the marginal loss ($/MWh)", abs(error), names=v.system.node)


def _per_mw(v: StageDay) -> np.ndarray:
    return v.system.resistance * ~v.system.is_dc / v.system.base_mva


def _rows(values: np.ndarray) -> np.ndarray:
    return values.reshape(-1, values.shape[2])


def _islands(grid: PowerFlow) -> tuple[np.ndarray, np.ndarray]:
    """(bus, island) membership, and each bus's share of its island's reference."""
    members = (grid.island[:, None] == np.arange(grid.island.max() + 1)).astype(float)
    weight = np.maximum(grid.system.load_weight, 0.0)
    weight = np.where((weight @ members)[grid.island] > 0, weight, 1.0)
    return members, weight / (weight @ members)[grid.island]
