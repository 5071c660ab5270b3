"""The extensions that `[security]` asks of one stage."""

from collections.abc import Iterator
from functools import lru_cache

from festivpy.designs.security.blocks.analysis import Analysis
from festivpy.designs.security.blocks.contingencies import Contingencies
from festivpy.designs.security.blocks.events import Events
from festivpy.designs.security.blocks.flow_rows import Groundwork
from festivpy.designs.security.blocks.interfaces import Interfaces
from festivpy.designs.security.blocks.operating_reserve import ContingencyReserve, Regulation
from festivpy.designs.security.blocks.short_term import ShortTermReserve
from festivpy.designs.security.blocks.zonal_shares import ZonalShares, bought
from festivpy.designs.security.data import Security
from festivpy.designs.security.line_outages import LineOutages
from festivpy.designs.security.monitoring import Monitor
from festivpy.market.extension import Extension
from festivpy.system.case import Case
from festivpy.system.network import Network
from festivpy.system.timeline import Stage


def build(case: Case, security: Security, network: Network, stage: Stage) -> Iterator[Extension]:
    """In the order in which they must run."""
    monitor, hours = _monitor(network, security), stage.step_hours
    if stage.name in security.stages:
        yield Groundwork()
        if interfaces := [security.monitored[i] for i in security.interfaces]:
            yield Interfaces(Monitor(network, interfaces), case.penalties.line_overload, hours)
        if security.contingencies:
            outages = _outages(monitor, security.contingencies)
            yield Contingencies(monitor, outages, security.contingency_overload_price, hours)
        yield from _reserves(case, security, monitor, stage)
    if security.analysis and stage.name == case.timeline.last.name:
        yield Analysis(case.system, monitor, security)


def _reserves(
    case: Case, security: Security, monitor: Monitor, stage: Stage
) -> Iterator[Extension]:
    regulation = bought(case.reserves, stage, security.regulation)
    contingency = bought(case.reserves, stage, security.contingency_reserve)
    short_term = []
    if security.short_term_reserve is not None and security.short_term_form != "none":
        short_term = bought(case.reserves, stage, [security.short_term_reserve])
    events = Events(case, security.zones, monitor.network, stage)
    if contingency or short_term:
        yield events
    if regulation or contingency:
        yield ZonalShares(case, stage, events, regulation + contingency)
    if regulation:
        yield Regulation(case, stage, monitor, events, regulation)
    if contingency:
        events.followers.append(ContingencyReserve(case, stage, monitor, events, contingency))
    events.followers += [ShortTermReserve(case, stage, monitor, events, k) for k in short_term]
    yield from events.followers


# The stages of a simulation share its network, and so its factors.
@lru_cache(maxsize=1)
def _monitor(network: Network, security: Security) -> Monitor:
    return Monitor(network, security.monitored)


_outages = lru_cache(maxsize=1)(LineOutages)
