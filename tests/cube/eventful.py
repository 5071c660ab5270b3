"""Two days in which units start, stop, trip and store energy, for the engine to simulate."""

from dataclasses import dataclass, replace

import numpy as np
from cube.handmade import START_S

from festivpy.system.case import Case
from festivpy.system.clock import DAY, HOUR, MINUTE, NEVER
from festivpy.system.conditions import Conditions
from festivpy.system.grid import Bus, Line, System
from festivpy.system.reserves import Requirement, ReserveDesign, ReserveProduct, ShortageStep, Zone
from festivpy.system.timeline import Stage, Timeline
from festivpy.system.units import Outage, Segment, StartCost, Unit

STAGES = (
    Stage("da", DAY, HOUR, 30 * HOUR, 12 * HOUR, "day_ahead", NEVER),
    Stage("ha", HOUR, 15 * MINUTE, 2 * HOUR, HOUR, "hour_ahead", 30 * MINUTE),
    Stage("rt", 15 * MINUTE, 15 * MINUTE, 45 * MINUTE, 0, "actual", None),
)


def _thermal(name, bus, p_min, p_max, cost, start_s, ramp, **more):
    return Unit(
        name, bus, "thermal", p_max, p_min, no_load_cost=100, marginal_cost=cost, stop_cost=20,
        start_costs=(StartCost(0, 100), StartCost(6 * HOUR, 300)),
        start_time_s=start_s, stop_time_s=start_s, min_up_s=2 * start_s, min_down_s=2 * start_s,
        ramp_up_mw_per_min=ramp, ramp_down_mw_per_min=ramp, **more,
    )  # fmt: skip


UNITS = (
    _thermal("coal", "a", 40, 200, 10, 4 * HOUR, 1, initial_mw=100, initial_hours=24,
             segments=(Segment(120, 10), Segment(200, 14))),
    _thermal("gas", "b", 40, 200, 30, 2 * HOUR, 2, initial_mw=0, initial_hours=-24),
    _thermal("peaker", "c", 10, 50, 80, 30 * MINUTE, 2, initial_mw=0, initial_hours=-24),
    _thermal("diesel", "c", 5, 40, 150, 10 * MINUTE, 1, initial_mw=0, initial_hours=-24),
    Unit("wind", "d", "renewable", 30),
    Unit("battery", "c", "storage", 10, energy_mwh=20, charge_mw=10, efficiency=0.9, initial_mwh=9),
)  # fmt: skip


@dataclass(frozen=True)
class DailyPeak:
    stage: Stage
    columns: tuple[str, ...] = ()

    def conditions(self, start_s):
        middles_s = start_s + (np.arange(self.stage.steps) + 0.5) * self.stage.resolution_s
        load = np.zeros((4, len(middles_s)))
        load[2] = 190 - 80 * np.cos(2 * np.pi * middles_s / DAY)
        available = np.outer([unit.p_max_mw for unit in UNITS], np.ones(len(middles_s)))
        available[4] = 12
        requirement = np.outer([4, 20, 3], np.ones(len(middles_s)))
        return Conditions(load, available, requirement, start_s - self.stage.lead_s)


def eventful(stages=STAGES, **changes):
    lines = (
        Line("ab", "a", "b", 0.1),
        Line("bc", "b", "c", 0.1),
        Line("ac", "a", "c", 0.1, 140),
        Line("link", "d", "c", limit_mw=10, dc=True),
    )
    system = System((Bus("a"), Bus("b"), Bus("c", load_mw=1), Bus("d")), UNITS, lines)
    products = (
        ReserveProduct("spin", "up", 10 * MINUTE, "online", (0, 1, 2, 5), {0: 1, 1: 2, 5: 3},
                       counts_toward="nsr"),
        ReserveProduct("nsr", "up", 30 * MINUTE, "offline", (2, 3)),
        ReserveProduct("down", "down", 5 * MINUTE, "online", (0, 1, 5)),
    )  # fmt: skip
    curve = (ShortageStep(100, 2), ShortageStep(300, 0, 0.25), ShortageStep(900))
    reserves = ReserveDesign(
        products,
        (Zone("system", frozenset(range(4))),),
        tuple(Requirement(product.name, "system", curve) for product in products),
    )
    trip_s = START_S + DAY + 13 * HOUR + 15 * MINUTE
    case = Case(
        "eventful", START_S, 2, system, Timeline("test", stages),
        {stage.name: DailyPeak(stage) for stage in stages}, reserves,
        outages=(Outage(1, trip_s, trip_s + 2 * HOUR),),
    )  # fmt: skip
    return replace(case, **changes)
