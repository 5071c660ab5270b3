"""Random numbers that depend on what they are for, never on what was drawn before."""

from hashlib import sha256

import numpy as np


def generator(*key: str | int) -> np.random.Generator:
    digest = sha256("\0".join(map(str, key)).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest[:16], "big"))
