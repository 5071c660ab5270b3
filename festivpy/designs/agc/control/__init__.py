"""AGC, run after each dispatch."""

from collections.abc import Iterator

from festivpy.designs.agc.data import agc_of
from festivpy.simulation.controller import Controller
from festivpy.system.case import Case


def controllers(case: Case) -> Iterator[Controller]:
    if agc := agc_of(case):
        from festivpy.designs.agc.control.controller import AgcController  # loads numba

        yield AgcController(case, agc)
