"""Reading `/agc`, a day at a time."""

import numpy as np

from festivpy.cube.store import Day, Store


def has_agc(store: Store) -> bool:
    return "agc_step" in store.system


def steps_of(day: Day, name: str) -> np.ndarray:
    """(step, ...) values of one day."""
    count = (day.end_s - day.start_s) // int(day.system.agc_step)  # the same on every day
    rows = slice(day.index * count, (day.index + 1) * count)
    return day.store.read("agc", name, rows).astype(float)


def mean_ace_mw(ace_mw: np.ndarray, step_s: int, window_s: int) -> np.ndarray:
    """Over clock windows, of a series that begins at midnight."""
    return ace_mw.reshape(-1, window_s // step_s).mean(axis=1)
