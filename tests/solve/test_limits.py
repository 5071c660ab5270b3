"""A search always ends, with a schedule and its true gap, and leaves the process as it was."""

import random
import signal
from threading import Timer

import highspy
import pyomo.core as pyo
import pytest
from pytest import approx
from solve.fleets import SHED, Unit, inputs, random_fleet, solve, solver

from festivpy.errors import SolveError
from festivpy.solve.search import solver as search
from festivpy.solve.search import strategy


def market_split(m):
    """A few rows that no branch and bound settles (Cornuéjols and Dawande 1999)."""
    draw = random.Random(1)
    m.pick = pyo.Var(range(50), within=pyo.Binary)
    m.miss = pyo.Var(range(6), [-1, 1], bounds=(0, None))
    for i in range(6):
        sizes = [draw.randrange(100) for _ in m.pick]
        picked = sum(size * m.pick[j] for j, size in enumerate(sizes))
        m.rules.add(picked + m.miss[i, 1] - m.miss[i, -1] == sum(sizes) // 2)
    return 1e4 * sum(m.miss.values())


def test_with_no_time_at_all_the_standing_commitment_is_kept(backend):
    units = [Unit(100, 10, was_on=True), Unit(100, 30)]
    solution = solve(units, [80, 150], time_limit_s=1e-9, backend=backend, penalised=False)
    assert solution.objective == approx(180 * 10 + 50 * SHED)
    assert solution.objective * (1 - solution.gap) <= 180 * 10 + 50 * 30


def test_a_hard_requirement_can_forbid_the_standing_commitment():
    def no_shedding(m):
        m.rules.add(m.shed[0, 0] <= 0)
        return 0

    with pytest.raises(SolveError, match="time_limit"):
        solve([Unit(100, 30)], [80], time_limit_s=1e-9, more=no_shedding)


@pytest.mark.parametrize("work", [1e4, 3e5, 1e6, 3e6])
def test_wherever_the_effort_runs_out_the_gap_is_true(backend, monkeypatch, work):
    units, load = random_fleet(1)
    least = solve(units, load).objective
    monkeypatch.setattr(search, "_MOST_WORK", work)
    monkeypatch.setattr(search, "_MOST_WORK_PER_COLUMN", 0)
    solution = solve(units, load, backend=backend)
    assert solution.objective * (1 - solution.gap) - 1e-3 <= least <= solution.objective + 1e-3


def test_the_bound_on_effort_ends_a_hopeless_search_the_same_way_twice(monkeypatch):
    monkeypatch.setattr(strategy, "_WHOLE_SOLVES", 20)
    monkeypatch.setattr(search, "_MOST_WORK", 1e8)
    monkeypatch.setattr(search, "_MOST_WORK_PER_COLUMN", 0)
    first, second = (solve([Unit(100, 10)], [50], more=market_split) for _ in range(2))
    assert first.gap > 0.5
    assert (first.point.z == second.point.z).all()


@pytest.mark.parametrize("name", ["highs", "gurobi"])
def test_ctrl_c_stops_a_solver_in_its_own_search(monkeypatch, name):
    pytest.importorskip(f"{name}py")
    monkeypatch.setattr(strategy, "_WHOLE_SOLVES", 0)
    units, gaps = [Unit(100, 10)], []
    model, key = solver(units, 1, name, more=market_split), Timer(0.3, signal.raise_signal, [2])

    def progress(gap):
        gaps.append(gap)
        if len(gaps) == 1:
            key.start()

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            model.solve(inputs(units, [50]), 0, 60, progress)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert min(gaps) > 0


def test_other_code_may_use_highs_with_several_threads_before_and_after():
    def their_solve(threads):
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", threads)
        highs.minimize(highs.addVariable(lb=3))
        return highs.getObjectiveValue()

    for threads in (2, 3):
        assert their_solve(threads) == 3
        assert solve([Unit(100, 10)], [50]).objective == approx(500)
