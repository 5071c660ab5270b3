"""Finding what a user names in a cube."""

from difflib import get_close_matches

import numpy as np

from festivpy.cube.store import Store
from festivpy.errors import InputError


def position(store: Store, what: str, name: str, names: np.ndarray) -> int:
    known = names.tolist()
    if str(name) not in known:
        near = get_close_matches(str(name), known, n=1, cutoff=0)
        advice = f"the nearest is {near[0]!r}" if near else "it has none"
        raise InputError(f"{store.path}: no {what} {name!r}; {advice}")
    return known.index(str(name))
