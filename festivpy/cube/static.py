"""`/system` as plain arrays, with what follows from them."""

from collections.abc import Iterable
from functools import cached_property

import h5py
import numpy as np
from scipy import sparse

from festivpy.cube import netcdf
from festivpy.system.clock import MINUTE

# Defaults for a cube that was written before these fields existed: (dimension, value).
_LATER_FIELDS = {
    "bid_price": ("unit", np.nan),
    "shunt": ("node", 0.0),
    "latitude": ("node", np.nan),
    "longitude": ("node", np.nan),
    "resistance": ("line", 0.0),
    "phase_shift": ("line", 0.0),
    "min_flow": ("line", np.nan),
    "loss_share": ("line", 0.0),
    "flow_cost": ("line", 0.0),
    "released": ("product", False),
    "base_mva": (None, 100.0),
}


class Static:
    """Each variable of `/system` is an attribute, read when first used. Flags are boolean."""

    def __init__(self, group: h5py.Group) -> None:
        self._group = group

    def __getattr__(self, name: str) -> np.ndarray:
        if name.startswith("_"):
            raise AttributeError(name)
        if name in _LATER_FIELDS and name not in self._group:
            dim, default = _LATER_FIELDS[name]
            values = np.full(len(getattr(self, dim)) if dim else (), default)
        else:
            values = netcdf.read(self._group[name])
        self.__dict__[name] = values.astype(bool) if values.dtype == np.int8 else values
        return self.__dict__[name]

    def __contains__(self, name: str) -> bool:
        return name in self._group

    @property
    def deployable(self) -> np.ndarray:
        """(product,) whether an idle unit may hold it, and be started for it."""
        return (self.providers != "online") & ~self.released

    def bus_positions(self, names: Iterable[str]) -> np.ndarray:
        position = {name: b for b, name in enumerate(self.node)}
        return np.array([position[name] for name in names], dtype=int)

    @cached_property
    def thermal(self) -> np.ndarray:
        return self.kind == "thermal"

    @cached_property
    def renewable(self) -> np.ndarray:
        return self.kind == "renewable"

    @cached_property
    def storage(self) -> np.ndarray:
        return self.kind == "storage"

    @cached_property
    def demand(self) -> np.ndarray:
        return self.kind == "demand"

    @cached_property
    def duration(self) -> np.ndarray:
        return netcdf.read(self._group["duration" if "duration" in self else "response"])

    @cached_property
    def fuel_or_kind(self) -> np.ndarray:
        return np.where(self.fuel == "", self.kind, self.fuel)

    @cached_property
    def unit_bus(self) -> np.ndarray:
        return self.bus_positions(self.bus)

    @cached_property
    def incidence(self) -> sparse.csr_array:
        """(line, bus): 1 where a positive flow leaves, -1 where it arrives."""
        buses = sparse.eye_array(len(self.node), format="csr")
        return buses[self.bus_positions(self.from_bus)] - buses[self.bus_positions(self.to_bus)]

    @cached_property
    def unit_zone(self) -> np.ndarray:
        """The smallest zone that holds each unit; of two equal ones, the later."""
        rank = self.in_zone.sum(axis=1) - np.arange(len(self.zone)) / len(self.zone)
        return np.where(self.in_zone[:, self.unit_bus], rank[:, None], np.inf).argmin(axis=0)

    @cached_property
    def up(self) -> np.ndarray:
        return self.direction == "up"

    @cached_property
    def feeds(self) -> np.ndarray:
        """(product, other): 1 if the other is the product or counts toward it."""
        direct = (self.product[:, None] == self.counts_toward).astype(float)
        total = np.eye(len(direct))
        for _ in range(len(direct)):
            total = np.eye(len(direct)) + direct @ total
        return total

    def capacity_held_mw(self, reserve_mw: np.ndarray, products: np.ndarray) -> np.ndarray:
        """The room that (..., product, unit) awards of the chosen products take up.

        It is the largest sum over products of which no two share capacity.
        """
        sets: list[list[int]] = [[]]
        for k in np.flatnonzero(products).tolist():
            apart = [[j for j in members if not self.shares_capacity[j, k]] for members in sets]
            kept = [members for members, rest in zip(sets, apart, strict=True) if members != rest]
            sets = kept + [[*rest, k] for rest in apart]
        return np.maximum.reduce([reserve_mw[..., members, :].sum(axis=-2) for members in sets])

    def rise_mw(self, duration_s: np.ndarray | int) -> np.ndarray:
        return _ramp_mw(self.ramp_up, duration_s)

    def fall_mw(self, duration_s: np.ndarray | int) -> np.ndarray:
        return _ramp_mw(self.ramp_down, duration_s)


def _ramp_mw(rate_mw_per_min: np.ndarray, duration_s: np.ndarray | int) -> np.ndarray:
    """A unit with no ramp limit gets anywhere at once."""
    unlimited = np.isinf(rate_mw_per_min)
    return np.where(
        unlimited, np.inf, np.where(unlimited, 0, rate_mw_per_min) * duration_s / MINUTE
    )
