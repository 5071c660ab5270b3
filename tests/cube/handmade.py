"""A three-bus day worked out by hand, so that the store is tested without the engine."""

from dataclasses import replace

import numpy as np

from festivpy.cube.assembly import assemble
from festivpy.cube.parts import part_bytes, part_path, parts_folder, save_part
from festivpy.cube.record import DayRecord
from festivpy.system.case import Case
from festivpy.system.clock import DAY, HOUR, MINUTE, NEVER, to_seconds
from festivpy.system.grid import Bus, Line, System
from festivpy.system.reserves import Requirement, ReserveDesign, ReserveProduct, ShortageStep, Zone
from festivpy.system.timeline import Stage, Timeline
from festivpy.system.units import StartCost, Unit

START_S = to_seconds("2024-01-01")
DA = Stage("da", DAY, HOUR, 36 * HOUR, 12 * HOUR, "day_ahead", NEVER)
RT = Stage("rt", 30 * MINUTE, 15 * MINUTE, 45 * MINUTE, 0, "actual", None)


def three_bus(days=1, **changes):
    def thermal(name, bus, p_min, p_max, cost, start_s):
        return Unit(
            name, bus, "thermal", p_max, p_min, "coal" if name == "coal" else "gas",
            marginal_cost=cost, start_costs=(StartCost(0, 200),), start_time_s=start_s,
            ramp_up_mw_per_min=2, ramp_down_mw_per_min=2,
        )  # fmt: skip

    system = System(
        (Bus("a"), Bus("b"), Bus("c", load_mw=150)),
        (
            thermal("coal", "a", 40, 200, 10, 4 * HOUR),
            thermal("gas", "b", 20, 200, 30, 2 * HOUR),
            thermal("peaker", "c", 10, 50, 80, 10 * MINUTE),
        ),
        (Line("ab", "a", "b", 0.1), Line("bc", "b", "c", 0.1), Line("ac", "a", "c", 0.1, 80)),
    )
    reserves = ReserveDesign(
        (
            ReserveProduct("reg_up", "up", 5 * MINUTE, "online", (0, 1, 2)),
            ReserveProduct("nsr", "up", 30 * MINUTE, "offline", (2,)),
        ),
        (Zone("system", frozenset({0, 1, 2})), Zone("east", frozenset({1, 2}))),
        tuple(Requirement(name, "system", (ShortageStep(2000),)) for name in ("reg_up", "nsr")),
    )
    case = Case("three-bus", START_S, days, system, Timeline("da-rt", (DA, RT)), {}, reserves)
    return replace(case, **changes)


def steady_run(stage, load_mw=150.0, steps=None, **changes):
    """Line ac is at its 80 MW: 2/3 coal + 1/3 gas = 80, and coal + gas = load."""
    coal, gas = 240 - load_mw, 2 * load_mw - 240
    per_step = {
        "power": [coal, gas, 0], "phase": [2, 2, 0], "available": [200, 200, 50],
        "committed_by": [0, 0, -1], "deployed": [[0, 0], [0, 0]],
        "charge": [0] * 3, "energy": [0] * 3, "fixed_cost": [0] * 3,
        "reserve": [[0, 3, 0], [0, 0, 25]], "requirement": [[3, 0], [25, 0]],
        "shortage": [[0, 0], [0, 0]], "reserve_price": [[0, 0], [0, 0]],
        "load": [0, 0, load_mw], "shed": [0] * 3, "surplus": [0] * 3,
        "lmp": [10, 30, 50], "lmp_energy": [50] * 3, "lmp_congestion": [-40, -20, 0],
        "flow": [coal - 80, load_mw - 80, 80], "overload": [0] * 3,
        "cost_production": (10 * coal + 30 * gas) * stage.step_hours,
        "cost_fixed": 0, "cost_reserve_offers": 0, "cost_load_shed": 0,
        "cost_reserve_shortage": 0, "cost_other_penalties": 0,
    } | changes  # fmt: skip
    run = {
        name: np.repeat(np.array(values, dtype=float)[..., None], steps or stage.steps, axis=-1)
        for name, values in per_step.items()
    }
    scalars = {"objective": 1000.0, "gap": 0.002, "seconds": 0.5, "solver_seconds": 0.25}
    return run | scalars | {"issued": START_S - stage.lead_s}


def steady_day(case, day=0, make_run=lambda stage, start_s: steady_run(stage), seam=False):
    start_s, long_ago = START_S + day * DAY, START_S - DAY
    initial = {
        "power": make_run(case.timeline.last, start_s)["power"][:, 0],
        "phase": np.array([2, 2, 0]),
        "energy": np.zeros(3),
        "begin_s": np.full(3, -NEVER),
        "online_s": np.array([long_ago, long_ago, -NEVER]),
        "stop_s": np.array([NEVER, NEVER, long_ago]),
        "off_s": np.array([NEVER, NEVER, long_ago]),
        "found": np.array(False),
    }
    record = DayRecord(start_s, 1, initial, seam, end_state=f'{{"day": {day}}}')
    for stage in case.timeline.stages:
        for run_s in range(start_s, start_s + DAY, stage.every_s):
            record.add(stage.name, run_s, make_run(stage, run_s))
    return record


def write_parts(out, case, records):
    paths = [part_path(parts_folder(out), record.start_s) for record in records]
    for path, record in zip(paths, records, strict=True):
        save_part(path, part_bytes(case, record))
    return paths


def write_cube(out, case, records=None):
    records = records or [steady_day(case, day) for day in range(case.days)]
    assemble(out, case, write_parts(out, case, records))
    return out
