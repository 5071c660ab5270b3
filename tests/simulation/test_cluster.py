"""Partitions on a real dask scheduler and worker processes, all on loopback."""

import os
import shutil
import socket
from datetime import datetime

import pytest
from pytest import approx
from simulation.stories import ACROSS_MIDNIGHT, assert_same_cube, four_days
from toy import series, unit, write

import festivpy
from festivpy.simulation import workers
from festivpy.simulation.output import Output
from festivpy.simulation.runs import simulate_cases
from festivpy.studies.preparation import prepare

GAS = unit("gas", 100, 30, must_run=True)
# The first worker to build a model dies in the middle of its day.
FATAL_BLOCK = """
import os

def die_once(block, market):
    try:
        os.remove({fuse!r})
    except FileNotFoundError:
        return
    os._exit(1)
"""


@pytest.fixture(scope="module")
def address():
    with workers.local(2) as client:
        yield client.scheduler.address


@pytest.fixture(scope="module")
def two_jobs(tmp_path_factory):
    folder = four_days(tmp_path_factory.mktemp("jobs") / "inputs")
    return festivpy.simulate(folder, folder / "jobs.h5", jobs=2)


def test_a_trajectory_crosses_the_seam_and_the_audit_names_it(two_jobs):
    hours, trajectory_mw = ACROSS_MIDNIGHT
    assert series(two_jobs, "power", unit="slow")[hours] == approx(trajectory_mw)
    audit = two_jobs.check()
    assert audit.ok
    assert audit.seams == ["2024-01-03 00:00"]


def test_workers_of_a_scheduler_need_no_files(two_jobs, address, tmp_path):
    case = prepare(festivpy.load_scenario(four_days(tmp_path / "inputs")))
    shutil.rmtree(tmp_path / "inputs")
    simulate_cases({tmp_path / "run.h5": case}, jobs=2, scheduler=address)
    assert_same_cube(tmp_path / "run.h5", two_jobs.path)


def test_a_run_keeps_its_partitions_when_resumed_on_one_core(two_jobs, address, tmp_path):
    folder, out, save = two_jobs.path.parent, tmp_path / "run.h5", Output.save

    def save_and_stop(*arguments):
        save(*arguments)
        raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Output, "save", save_and_stop)
        festivpy.simulate(folder, out, jobs=2, scheduler=address)
    festivpy.simulate(folder, out, resume=True)
    assert_same_cube(out, two_jobs.path)


def test_the_mismatch_at_a_seam_is_reported(address, tmp_path):
    """Only the first partition knows that the dear unit has days of its minimum run left."""
    dear = unit("dear", 50, 90, p_min_mw=20, min_up_h=100, initial_hours=1)
    write(tmp_path, [GAS, dear], 60, days=2, partitions={"warm_up_days": 0})
    results = festivpy.simulate(tmp_path, jobs=2, scheduler=address)
    (seam,) = results.summary()["seams"]
    assert seam["time"] == "2024-01-02 00:00"
    assert (seam["power_mw"], seam["units_in_other_phase"]) == approx((20 + 20, 1))
    assert "Seam at 2024-01-02 00:00" in str(results.check())
    assert results.check().ok


def test_a_failed_partition_leaves_no_cube(address, tmp_path):
    spin = {"direction": "up", "response": "10min", "requirement": 10, "hard": True}
    work = {"unit": "gas", "at": datetime(2024, 1, 4, 6), "duration": "1h", "planned": True}
    keys = {"reserves": {"spin": spin}, "outages": [work], "partitions": {"warm_up_days": 0}}
    write(tmp_path, [GAS], 50, days=4, **keys)
    with pytest.raises(festivpy.SolveError, match="stage da at 2024-01-04 00:00"):
        festivpy.simulate(tmp_path, tmp_path / "run.h5", jobs=2, scheduler=address)
    assert not (tmp_path / "run.h5").exists()
    kept = {path.name for path in (tmp_path / "run.h5.parts").iterdir()}
    assert {"2024-01-03.h5", "da-2024-01-04T0000.lp"} <= kept
    assert festivpy.open_results(tmp_path / "run.h5").summary()["period"]["partial"]


def test_a_dead_workers_day_is_redone(address, tmp_path):
    fuse = tmp_path / "fuse"
    fuse.touch()
    (tmp_path / "fatal.py").write_text(FATAL_BLOCK.format(fuse=os.fspath(fuse)))
    write(tmp_path, [GAS], 50, days=4, market={"blocks": ["fatal.py:die_once"]})
    results = festivpy.simulate(tmp_path, jobs=2, scheduler=address)
    assert not fuse.exists()
    assert series(results, "power", unit="gas") == approx([50] * 96)


def test_an_absent_scheduler_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "_CONNECT_S", 0.2)
    with socket.socket() as ours:  # bound, so that nothing else can answer, but not listening
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(festivpy.InputError, match=f"cannot reach .* {address}"):
            festivpy.simulate(write(tmp_path, [GAS], 50), scheduler=address)
