"""How a design acts between one dispatch and the next."""

from typing import Protocol

import numpy as np

from festivpy.cube.record import DayRecord
from festivpy.cube.variables import parts_of
from festivpy.market.records import RunResult
from festivpy.simulation.state import State


class Controller(Protocol):
    """What it must remember belongs in `state.designs`, so that a run can resume."""

    def follow(self, state: State, now_s: int, run: RunResult, day: DayRecord) -> None:
        """Carry out a dispatch. `state` is still that of the interval's start.

        Where units end the interval off their dispatch, it puts the difference in `run.extra`,
        as variables that are part of "final_power" and "final_energy".
        """


def final(run: RunResult, name: str, step: int) -> np.ndarray:
    """The `power` or `energy` with which units really end a step of the last stage."""
    values = getattr(run, name)[:, step]
    for part in parts_of(f"final_{name}"):
        if part in run.extra:
            values = values + run.extra[part][:, step]
    return values
