"""Losses in the balance, the flows and the prices."""

from collections.abc import Iterator

from festivpy.designs.losses.blocks.marginal import MarginalLosses
from festivpy.designs.losses.data import losses_of
from festivpy.market.extension import Extension
from festivpy.system.case import Case
from festivpy.system.network import Network
from festivpy.system.timeline import Stage


def extensions(case: Case, network: Network, stage: Stage) -> Iterator[Extension]:
    if losses := losses_of(case):
        yield MarginalLosses(losses, network, stage)
