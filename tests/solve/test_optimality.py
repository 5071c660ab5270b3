"""The commitment search against every possible schedule, on seeded random fleets."""

import random
from functools import reduce
from itertools import groupby, product

import numpy as np
import pytest
from pytest import approx
from toy import simulate, stage, unit

from festivpy.solve.program import effort
from festivpy.solve.search import dives, tree

pytestmark = pytest.mark.filterwarnings("ignore:.*load will be shed")
STEPS, HOURS = 6, 4
TIMELINE = [stage("da", "24h", "all", resolution=f"{HOURS}h")]
SHED, SURPLUS = 300, 40  # $/MWh, low enough to be worth weighing against a start


def draw_case(seed):
    draw = random.Random(seed)
    units = []
    for name in "xyz":
        p_max, hours = draw.randint(40, 120), draw.choice([-20, -2, 2, 20])
        p_min = draw.randint(10, p_max - 10)
        costs = {"no_load_cost": draw.randint(0, 500), "stop_cost": draw.randint(0, 300)}
        costs |= {"start_cost": draw.randint(0, 3000), "cold_start_cost": draw.randint(3000, 9000)}
        times = {key: draw.choice([0, 4, 7, 12]) for key in ("min_up_h", "min_down_h")}
        times |= {"cold_after_h": draw.choice([8, 14]), "initial_hours": hours}
        limits = {"p_min_mw": p_min, "initial_mw": p_min * (hours > 0)}
        units.append(unit(name, p_max, draw.randint(10, 60), **costs, **times, **limits))
    load = [draw.randint(20, 220) for _ in range(STEPS)]
    keys = {"penalties": {"load_shed": SHED, "surplus": SURPLUS}}
    return units, load, keys | {"timeline": TIMELINE, "step_min": 60 * HOURS}


def switching_cost(row, schedule):
    """Infinite if a minimum time is broken."""
    hourly = [row["initial_hours"] > 0] * abs(row["initial_hours"])
    hourly += [on for on in schedule for _ in range(HOURS)]
    cost = 0
    for on, hours in [(on, len(list(run))) for on, run in groupby(hourly)][:-1]:
        if hours < row["min_up_h" if on else "min_down_h"]:
            return np.inf
        start = "cold_start_cost" if hours >= row["cold_after_h"] else "start_cost"
        cost += row["stop_cost" if on else start]
    return cost


def merit_order_cost(online, load_mw):
    cost = sum(row["no_load_cost"] + row["marginal_cost"] * row["p_min_mw"] for row in online)
    left_mw = load_mw - sum(row["p_min_mw"] for row in online)
    for row in sorted(online, key=lambda row: row["marginal_cost"]):
        mw = min(max(left_mw, 0), row["p_max_mw"] - row["p_min_mw"])
        cost, left_mw = cost + mw * row["marginal_cost"], left_mw - mw
    return HOURS * (cost + max(SHED * left_mw, -SURPLUS * left_mw))


def brute_force(units, load):
    schedules = np.array(list(product([0, 1], repeat=STEPS)))
    total = reduce(np.add.outer, [[switching_cost(u, s) for s in schedules] for u in units])
    for on, load_mw in zip(schedules.T, load, strict=True):
        by_status = np.empty((2,) * len(units))
        for status in np.ndindex(by_status.shape):
            online = [row for row, is_on in zip(units, status, strict=True) if is_on]
            by_status[status] = merit_order_cost(online, load_mw)
        total += by_status[np.ix_(*[on] * len(units))]
    return total.min()


@pytest.mark.parametrize("seed", range(6))
def test_the_search_finds_the_cheapest_schedule(tmp_path, seed, backend):
    units, load, keys = draw_case(seed)
    keys["solver"] = {"name": backend, "gap": 1e-6}
    results, least = simulate(tmp_path, units, load, **keys), brute_force(units, load)
    assert results.runs("da").objective.item() == approx(least)
    assert results.summary()["cost"]["total"] == approx(least)


def test_searching_long_descents_again_keeps_the_optimum(tmp_path, monkeypatch):
    redone, dearest = [], dives._costliest_groups
    monkeypatch.setattr(tree, "_FIRST_DIVE_AFTER", 0)
    monkeypatch.setattr(dives, "_DIVE_NODES", 0)
    monkeypatch.setattr(
        dives, "_costliest_groups", lambda steps: redone.append(1) or dearest(steps)
    )
    for seed in range(6):
        units, load, keys = draw_case(seed)
        run = simulate(tmp_path / str(seed), units, load, **keys).runs("da")
        assert run.objective.item() == approx(brute_force(units, load))
    assert redone


def test_a_time_limit_keeps_the_best_solution_with_its_true_gap(tmp_path, monkeypatch):
    """On a clock that stands still, but jumps an hour whenever a solution is found."""
    found, offer = [], tree.Tree.offer
    monkeypatch.setattr(effort, "perf_counter", lambda: 3600 * len(found))
    monkeypatch.setattr(tree.Tree, "offer", lambda *given: found.append(1) or offer(*given))
    excess = []
    for seed in range(6):
        units, load, keys = draw_case(seed)
        keys["solver"] = {"gap": 0, "time_limit": "5min"}
        run = simulate(tmp_path / str(seed), units, load, **keys).runs("da")
        objective, least = run.objective.item(), brute_force(units, load)
        assert objective * (1 - run.gap.item()) - 1e-3 <= least <= objective + 1e-3
        excess.append(objective - least)
    assert max(excess) > 1  # or the limit was never felt


def test_a_day_of_five_minute_steps_in_one_run(tmp_path):
    """The relaxation has `gas` half on in each of the 288 steps."""
    units = [unit("base", 100, 10), unit("gas", 100, 30, p_min_mw=10, no_load_cost=50)]
    timeline = [stage("da", "24h", "all", resolution="5min")]
    results = simulate(tmp_path, units, 150, timeline=timeline)
    assert results.summary()["cost"]["total"] == approx(24 * (100 * 10 + 50 * 30 + 50))
