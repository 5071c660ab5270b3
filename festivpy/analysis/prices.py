"""LMPs weighted by load, over the system, its areas or its reserve zones."""

from typing import TYPE_CHECKING

import numpy as np

from festivpy.cube.static import Static
from festivpy.cube.store import Day, Store
from festivpy.errors import InputError
from festivpy.system.reserves import SYSTEM_ZONE
from festivpy.system.timeline import Stage

if TYPE_CHECKING:
    import pandas as pd


def load_weights(load_mw: np.ndarray) -> np.ndarray:
    """(..., bus) shares of the load. Where there is no load, the buses count alike."""
    weights = np.maximum(load_mw, 0)
    weights = np.where(weights.any(axis=-1, keepdims=True), weights, 1)
    return weights / weights.sum(axis=-1, keepdims=True)


def regions(system: Static, by: str) -> dict[str, np.ndarray]:
    """The positions of each region's buses."""
    match by:
        case "area":
            areas = dict.fromkeys(system.area.tolist())
            unnamed = "no area" if len(areas) > 1 else SYSTEM_ZONE
            return {area or unnamed: np.flatnonzero(system.area == area) for area in areas}
        case "zone":
            zones = zip(system.zone.tolist(), system.in_zone, strict=True)
            return {zone: np.flatnonzero(inside) for zone, inside in zones if inside.any()}
        case "bus":
            return {bus: np.array([b]) for b, bus in enumerate(system.node.tolist())}
        case "system":
            return {SYSTEM_ZONE: np.arange(len(system.node))}
    raise InputError(f"prices are by 'area', 'zone', 'bus' or 'system', not {by!r}")


def regional_lmp(day: Day, stage: Stage, buses: np.ndarray) -> np.ndarray:
    weights = load_weights(day.binding(stage, "load")[:, buses])
    return (weights * day.binding(stage, "lmp")[:, buses]).sum(axis=1)


def price_table(store: Store, stage: Stage, by: str) -> "pd.DataFrame":
    import pandas as pd

    chosen, times_s, prices = regions(store.system, by), [], []
    for day in store.days():
        times_s.append(np.arange(day.start_s, day.end_s, stage.resolution_s))
        prices.append(np.column_stack([regional_lmp(day, stage, b) for b in chosen.values()]))
    time = pd.DatetimeIndex(np.concatenate(times_s).astype("datetime64[s]"), name="time")
    return pd.DataFrame(np.vstack(prices), time.as_unit("ns"), pd.Index(list(chosen), name=by))
