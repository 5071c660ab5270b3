"""What units forgo by following their dispatch."""

from dataclasses import replace
from itertools import groupby, product

import numpy as np
import pytest
from cube.handmade import RT, START_S, steady_day, steady_run, three_bus, write_cube
from pytest import approx

from festivpy.analysis.settlement.self_schedule import Choices, best_profit, profit
from festivpy.results import open_results
from festivpy.system.clock import HOUR, MINUTE
from festivpy.system.timeline import Timeline
from festivpy.system.units import Segment, StartCost

HOURLY = replace(RT, every_s=HOUR, resolution_s=HOUR, horizon_s=HOUR)
FREE = {"ramp_up_mw_per_min": np.inf, "ramp_down_mw_per_min": np.inf, "start_time_s": 0}


def allowed(online, was_on, min_up, min_down, first_change):
    spells = [(on, len(list(run))) for on, run in groupby([was_on, *online])]
    lasts = all(n >= (min_up if on else min_down) for on, n in spells[1:-1])
    return lasts and all(on == was_on for on in online[:first_change])


def test_the_best_schedule_is_the_best_of_all():
    random, steps, units = np.random.default_rng(0), 8, 40
    choices = Choices(
        random.normal(0, 10, (steps, units)),
        random.uniform(0, 6, (steps, units)),
        random.uniform(0, 3, units),
        *random.integers(1, 4, (2, units)),
        random.random(units) < 0.5,
        random.integers(0, 4, units),
    )
    best = np.full(units, -np.inf)
    limits = list(zip(choices.was_on, *choices[3:5], choices.first_change, strict=True))
    for online in product([False, True], repeat=steps):
        earned = profit(choices, np.tile(np.array(online)[:, None], units))
        best = np.where([allowed(online, *own) for own in limits], np.maximum(best, earned), best)
    assert best_profit(choices) == approx(best)


@pytest.fixture
def forgone(tmp_path):
    """By unit: coal ($10) at 90 MW, gas ($30) at 60, and a peaker ($80, 50 MW) that is off."""

    def forgone(by_hour, initial=None, **units):
        case = three_bus(timeline=Timeline("", (HOURLY,)))
        fleet = tuple(replace(u, **FREE | units.get(u.name, {})) for u in case.system.units)
        case = replace(case, system=replace(case.system, units=fleet))
        record = steady_day(
            case, make_run=lambda s, t: steady_run(s, **by_hour.get((t - START_S) // HOUR, {}))
        )
        record.initial |= initial or {}
        with open_results(write_cube(tmp_path / "out.h5", case, [record])) as results:
            return results.settlement().forgone_profit.tolist()

    return forgone


def test_an_online_unit_would_move_within_its_awards_and_its_curve(forgone):
    """Gas holds 3 MW of regulation, and coal's last 50 MW cost more than the price."""
    curve = {"segments": (Segment(150, 10), Segment(200, 25))}
    assert forgone({5: {"lmp": [20, 40, 50]}}, coal=curve) == approx([60 * 10, 137 * 10, 0])


def test_it_would_fall_to_minimum_but_not_pay_for_a_restart(forgone):
    prices = {5: {"lmp": [8, 30, 50]}, 6: {"lmp": [20, 30, 50]}}
    assert forgone(prices) == approx([50 * 2 + 110 * 10, 0, 0])


def test_it_would_stop_for_a_deep_fall(forgone):
    prices = {5: {"lmp": [-10, 30, 50]}, 6: {"lmp": [20, 30, 50]}}
    assert forgone(prices, coal={"stop_cost": 50})[0] == approx(90 * 20 - 50 - 200 + 110 * 10)


@pytest.mark.parametrize(("hour", "lmp", "expected"), [(5, 20, 15 * 10), (5, 9, 15), (23, 20, 0)])
def test_its_ramp_limits_the_move(forgone, hour, lmp, expected):
    ramp = {"ramp_up_mw_per_min": 0.25, "ramp_down_mw_per_min": 0.5, "must_run": True}
    assert forgone({hour: {"lmp": [lmp, 30, 50]}}, coal=ramp)[0] == approx(expected)


def test_an_idle_unit_would_start_and_give_up_its_award(forgone):
    spike = {5: {"lmp": [10, 30, 180], "reserve_price": [[0, 0], [0, 4]]}}
    assert forgone(spike)[2] == approx(50 * 100 - 200 - 25 * 4)
    held_on = {"min_up_s": 90 * MINUTE}  # a second hour at its 10 MW minimum, at a loss of $30
    assert forgone(spike, peaker=held_on)[2] == approx(50 * 100 - 200 - 25 * 4 - 300)


@pytest.mark.parametrize(
    ("off_h", "expected"), [(1, 0), (2, 5000 - 100), (4, 5000 - 100), (7, 5000 - 900)]
)
def test_a_start_waits_for_the_minimum_down_time_and_cools(forgone, off_h, expected):
    """It could be online at 02:00 by starting at 01:00."""
    starts = (StartCost(0, 100), StartCost(6 * HOUR, 900))
    peaker = {"min_down_s": 3 * HOUR, "start_time_s": HOUR, "start_costs": starts}
    initial = {"off_s": np.array([2**50, 2**50, START_S - off_h * HOUR])}
    assert forgone({2: {"lmp": [10, 30, 180]}}, initial, peaker=peaker)[2] == approx(expected)


@pytest.mark.parametrize(
    ("off_h", "stop_time_s", "expected"), [(2, 0, 1370 + 100), (4, 0, 1370 + 900), (3, 1, 100)]
)
def test_a_unit_that_was_cycled_would_have_stayed_on(forgone, off_h, stop_time_s, expected):
    """Gas could use its last hour before the stop only if it can stop from any output."""
    off = {"power": [90, 0, 0], "phase": [2, 0, 0], "reserve": [[0] * 3] * 2}
    by_hour = dict.fromkeys(range(10, 10 + off_h), off) | {9: {"lmp": [10, 40, 50]}}
    by_hour[20] = {"reserve_price": [[0, 1000], [0, 0]]}  # worth being back for
    gas = {"start_costs": (StartCost(0, 100), StartCost(3 * HOUR, 900)), "stop_time_s": stop_time_s}
    assert forgone(by_hour, gas=gas)[1] == approx(expected)


def test_a_start_under_way_is_sunk(forgone):
    """The peaker loses $300 an hour, and could have stopped after two."""
    running = {"power": [90, 60, 10], "phase": [2, 2, 2], "reserve": [[0] * 3] * 2}
    by_hour = dict.fromkeys(range(1, 24), running) | {0: running | {"phase": [2, 2, 1]}}
    initial = {"phase": np.array([2, 2, 1]), "online_s": np.array([0, 0, START_S + HOUR])}
    assert forgone(by_hour, initial, peaker={"min_up_s": 2 * HOUR})[2] == approx(21 * 300)
