"""The lines' losses, as the engine sees them."""

from dataclasses import dataclass

import numpy as np

from festivpy.system.case import Case


@dataclass(frozen=True)
class Losses:
    resistance_per_mw: np.ndarray  # (line,) MW lost per squared MW of flow; 0 on a DC link


def losses_of(case: Case) -> Losses | None:
    return case.designs.get("losses")
