"""Each test spoils a simulated cube in one way, and the right rule must notice."""

import shutil
from dataclasses import replace

import h5py
import numpy as np
import pytest
from cube.eventful import STAGES, eventful

from festivpy.results import open_results
from festivpy.simulation.runs import simulate_cases
from festivpy.system.clock import HOUR

COAL, GAS, PEAKER, DIESEL, WIND, BATTERY = range(6)
SPIN, NSR, DOWN = range(3)
NIGHT, NOON = 4, 48  # real-time runs


def simulate(path, case):
    simulate_cases(
        {path: case}, jobs=1, scheduler=None, resume=False, overwrite=False, progress=False
    )
    return path


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    return simulate(tmp_path_factory.mktemp("audit") / "sound.h5", eventful())


@pytest.fixture
def cube(sound, tmp_path):
    with h5py.File(shutil.copy(sound, tmp_path), "r+") as file:
        yield file


def audit(cube):
    cube.flush()
    with open_results(cube.filename) as results:
        return results.check()


def assert_flags(cube, check, words, stage=None):
    report = audit(cube)
    assert not report.ok
    assert any(
        v.check == check and words in v.rule and stage in (None, v.stage) for v in report.violations
    ), report


def first_run(cube, unit, phase):
    return int(np.flatnonzero(cube["rt/phase"][:, 0, unit] == phase)[0])


def test_the_simulation_passes(cube):
    report = audit(cube)
    assert report.ok, report
    assert not report.skipped
    assert set(cube["rt/phase"][:, 0, GAS]) == {0, 1, 2, 3, 4}
    assert set(cube["events/kind"].asstr()) == {"trip", "deployment"}


@pytest.mark.parametrize(
    ("name", "at", "change", "check", "words"),
    [
        ("rt/lmp", (NOON, 0, 1), np.nan, "numbers", "not numbers"),
        ("ha/objective", 3, np.nan, "numbers", "not numbers"),
        ("rt/phase", (NOON, 0), -9, "numbers", "no results"),
        ("rt/load", (NOON, 2, 2), 0.01, "balance", "differs from load"),
        ("da/flow", (0, 3, 3), -1, "balance", "differs from load"),
        ("rt/shed", (NOON, 0, 0), 1, "balance", "shed above load"),
        ("da/flow", (1, 29, 0), 0.01, "flows", "power flow"),
        ("system/limit", 2, -30, "line_limits", "not reported"),
        ("rt/lmp_congestion", (NOON, 0, 0), 1, "prices", "sum of its parts"),
        ("rt/power", (NIGHT, 0, GAS), 1, "limits", "while off"),
        ("rt/power", (NOON, 0, WIND), 5, "limits", "above what is available"),
        ("ha/power", (1, 5, COAL), -100, "limits", "below minimum"),
        ("system/must_take", WIND, 1, "limits", "must-take"),
        ("system/must_run", PEAKER, 1, "limits", "must-run"),
        ("system/outage_start", 0, -HOUR, "outages", "in service"),
        ("system/outage_start", 0, HOUR, "outages", "cannot know"),
        ("rt/energy", (NOON, 1, BATTERY), -0.1, "storage", "does not follow"),
        ("system/energy_max", BATTERY, -15, "storage", "outside capacity"),
        ("rt/reserve", (NOON, 0, SPIN, BATTERY), 200, "storage", "exceed stored energy"),
        ("rt/power", (NIGHT, 0, COAL), 40, "ramps", "rises too fast"),
        ("rt/power", (NIGHT, 2, COAL), -40, "ramps", "falls too fast"),
        ("system/ramp_up", COAL, -0.9, "ramps", "rises too fast"),
        ("system/start_time", GAS, HOUR, "trajectories", "start trajectory"),
        ("system/stop_time", GAS, HOUR, "trajectories", "stop trajectory"),
        ("system/min_up", GAS, 12 * HOUR, "minimum_times", "minimum up"),
        ("system/min_down", GAS, 18 * HOUR, "minimum_times", "minimum down"),
        ("rt/reserve", (NIGHT, 0, SPIN, COAL), 11, "reserve_capability", "beyond the ramp"),
        ("rt/reserve", (NIGHT, 0, SPIN, GAS), 1, "reserve_capability", "cannot provide"),
        ("rt/reserve", (NIGHT, 0, NSR, PEAKER), 11, "reserve_capability", "reach from off"),
        ("system/min_down", DIESEL, 30 * HOUR, "reserve_capability", "cannot provide"),
        ("rt/reserve", (NIGHT, 0, SPIN, COAL), 150, "reserve_capability", "headroom"),
        ("rt/reserve", (NIGHT, 0, DOWN, COAL), 150, "reserve_capability", "above minimum"),
        ("ha/requirement", (2, 6, NSR, 0), 100, "reserve_cover", "not covered"),
        ("state/power", (1, COAL), 0.1, "continuity", "output jumps"),
        ("state/energy", (1, BATTERY), 0.1, "continuity", "energy jumps"),
        ("state/off_s", (1, GAS), -HOUR, "continuity", "time off"),
        ("state/online_s", (1, COAL), -HOUR, "continuity", "time online"),
        ("da/phase", (0, 12, GAS), -2, "commitments", "online though da"),
        ("ha/phase", (1, slice(None), PEAKER), 2, "commitments", "not online as ha"),
        ("rt/cost_production", (NOON, 0), 0.05, "costs", "at their prices"),
        ("system/offer", (SPIN, COAL), 1, "costs", "at their prices"),
        ("rt/cost_reserve_shortage", (NOON, 0), 1, "costs", "at their prices"),
        ("system/start_cost", (GAS, 1), 1, "costs", "too low"),
        ("rt/fixed_cost", (NOON, 0, COAL), 100, "costs", "too high"),
        ("rt/cost_other_penalties", (NOON, 0), 1, "penalties", "at their prices"),
        ("rt/load", (NOON, 0, 2), 5, "settlement", "load pays"),
    ],
)
def test_a_changed_value_is_caught(cube, name, at, change, check, words):
    cube[name][at] += change
    assert_flags(cube, check, words)


def test_the_trapezoid_is_audited_as_such(tmp_path):
    stages = (STAGES[0], replace(STAGES[2], balance="trapezoid"))
    with h5py.File(simulate(tmp_path / "out.h5", eventful(stages)), "r+") as cube:
        assert audit(cube).ok
        cube["rt"].attrs["balance"] = "step"
        assert_flags(cube, "balance", "differs from load", "rt")


def test_a_skipped_start_trajectory(cube):
    run = first_run(cube, GAS, 1)
    cube["rt/phase"][run, 0, GAS], cube["rt/power"][run, 0, GAS] = 2, 40
    assert_flags(cube, "trajectories", "online without its start", "rt")


def test_a_stop_from_above_minimum(cube):
    cube["rt/power"][first_run(cube, GAS, 3) - 1, 0, GAS] += 1
    assert_flags(cube, "ramps", "stops from too high", "rt")


def test_reserve_that_would_miss_a_stop(cube):
    cube["rt/reserve"][first_run(cube, GAS, 3) - 1, 0, SPIN, GAS] += 1
    assert_flags(cube, "ramps", "ahead of a stop", "rt")


def test_a_start_with_no_deployment_behind_it(cube):
    cube["events/unit"][:] = "gas"
    assert_flags(cube, "commitments", "online though ha", "rt")


def test_only_a_named_seam_may_jump(cube):
    cube["state/off_s"][1, GAS] -= HOUR
    cube["state/seam"][1] = 1
    report = audit(cube)
    assert report.ok
    assert "Seam at 2024-01-02 00:00" in str(report)


def test_a_violation_says_where_and_how_much(cube):
    cube["rt/flow"][NOON, 1, 0] += 2
    (violation,) = [v for v in audit(cube).violations if v.check == "flows"]
    assert violation[:5] == ("flows", "rt", "2024-01-01 12:15", "ab", pytest.approx(2))
    assert str(violation) == "rt 2024-01-01 12:15 (run of 2024-01-01 12:00) ab: 2"
