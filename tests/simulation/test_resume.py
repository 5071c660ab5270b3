"""However a run is cut short, it goes on to the cube that it would have made."""

import errno
import os
import subprocess
import sys
from datetime import datetime

import highspy
import pytest
from pytest import approx
from simulation.stories import ACROSS_MIDNIGHT, assert_same_cube, four_days
from toy import series, unit, write

import festivpy
from festivpy.simulation.output import Output
from festivpy.simulation.scheduler import Scheduler
from festivpy.solve.search import forms

# The command line, which signals itself halfway through writing the third day.
SIGNALLED = """
import os, signal, sys
from festivpy.cli import main

number, fsync = getattr(signal, sys.argv.pop(1)), os.fsync
signal.signal(signal.SIGINT, signal.default_int_handler)

def interrupted(descriptor):
    if any("01-03" in name for name in os.listdir("run.h5.parts")):
        os.kill(os.getpid(), number)
    fsync(descriptor)

os.fsync = interrupted
main()
"""


@pytest.fixture(scope="module")
def story(tmp_path_factory):
    folder = four_days(tmp_path_factory.mktemp("story"))
    with festivpy.simulate(folder, folder / "whole.h5") as results:
        assert results.check().ok
    return folder


def before_day(monkeypatch, number, action):
    simulate_day, days = Scheduler.simulate_day, []

    def hooked(self, *arguments):
        days.append(arguments)
        if len(days) == number:
            action()
        return simulate_day(self, *arguments)

    monkeypatch.setattr(Scheduler, "simulate_day", hooked)
    return days


def interrupt():
    raise KeyboardInterrupt


def cut_short(folder, out, day, **options):
    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        before_day(patch, day, interrupt)
        festivpy.simulate(folder, out, **options)


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize(("signal", "code"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_resume_after_a_signal(story, tmp_path, monkeypatch, signal, code):
    command = [sys.executable, "-c", SIGNALLED, signal, "run", story, "--out", "run.h5"]
    process = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert process.returncode == code, process.stderr
    assert "Traceback" not in process.stderr
    assert ("--resume" in process.stderr) == (signal == "SIGINT")
    simulated = before_day(monkeypatch, 0, None)
    results = festivpy.simulate(story, tmp_path / "run.h5", resume=True)
    assert len(simulated) == 2
    assert_same_cube(results.path, story / "whole.h5")
    hours, trajectory_mw = ACROSS_MIDNIGHT
    assert series(results, "power", unit="slow")[hours] == approx(trajectory_mw)
    assert [path.name for path in tmp_path.iterdir()] == ["run.h5"]


@pytest.mark.parametrize("full_at", ["run.json", "01-02", "run.h5"])
def test_resume_after_a_full_disk(story, tmp_path, full_at):
    fsync = os.fsync

    def full(descriptor):
        if any(full_at in path.name for path in tmp_path.rglob(".*.tmp")):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        fsync(descriptor)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", full)
        with pytest.raises(festivpy.FestivError, match=r"No space left.*--resume"):
            festivpy.simulate(story, tmp_path / "run.h5")
    assert not (tmp_path / "run.h5").exists()
    festivpy.simulate(story, tmp_path / "run.h5", resume=True)
    assert_same_cube(tmp_path / "run.h5", story / "whole.h5")


def test_changed_inputs_are_named_and_refused(tmp_path):
    folder, out = write(tmp_path, [unit("gas", 100, 30)], 50, days=2), tmp_path / "run.h5"
    cut_short(folder, out, 2)
    with pytest.raises(festivpy.InputError, match=r"finished days.*--resume.*--overwrite"):
        festivpy.simulate(folder, out)
    write(folder, [unit("gas", 100, 31)], 50, days=2, penalties={"surplus": 7})
    with pytest.raises(festivpy.InputError) as refusal:
        festivpy.simulate(folder, out, resume=True)
    assert [problem.split(": ")[-1] for problem in refusal.value.problems] == [
        "penalties.surplus was 1000.0 and is now 7.0",
        "units.csv has changed",
    ]
    assert festivpy.open_results(out).summary()["cost"]["total"] == approx(24 * 50 * 30)
    results = festivpy.simulate(folder, out, overwrite=True)
    assert results.summary()["cost"]["total"] == approx(48 * 50 * 31)


def test_resuming_a_finished_run_leaves_it_alone(tmp_path):
    folder, out = write(tmp_path, [unit("gas", 100, 30)], 50), tmp_path / "run.h5"
    festivpy.simulate(folder, out)
    before = out.read_bytes()
    festivpy.simulate(folder, out, resume=True)
    with pytest.raises(festivpy.InputError, match="days was 1 and is now 2"):
        festivpy.simulate(festivpy.load_scenario(folder, days=2), out, resume=True)
    assert out.read_bytes() == before


def test_an_interrupted_overwrite_keeps_the_old_cube(tmp_path):
    folder, out = write(tmp_path, [unit("gas", 100, 30)], 50), tmp_path / "run.h5"
    festivpy.simulate(folder, out)
    before = out.read_bytes()
    write(folder, [unit("gas", 100, 40)], 50)
    cut_short(folder, out, 1, overwrite=True)
    assert out.read_bytes() == before
    results = festivpy.simulate(folder, out, resume=True)
    assert results.summary()["cost"]["total"] == approx(24 * 50 * 40)


def test_during_a_run_others_may_read_but_not_write(tmp_path, monkeypatch):
    folder, out = write(tmp_path, [unit("gas", 100, 30)], 50, days=3), tmp_path / "run.h5"
    seen = []

    def meanwhile():
        for options in ({}, {"resume": True}, {"overwrite": True}):
            with pytest.raises(festivpy.InputError, match="another run is writing"):
                festivpy.simulate(folder, out, **options)
        seen.append(festivpy.open_results(out))

    before_day(monkeypatch, 3, meanwhile)
    assert festivpy.simulate(folder, out).summary()["period"]["days"] == 3
    summary = seen[0].summary()
    assert summary["period"]["partial"]
    assert summary["cost"]["total"] == approx(48 * 50 * 30)


def test_the_merge_refuses_a_missing_day(tmp_path, monkeypatch):
    folder, out = write(tmp_path, [unit("gas", 100, 30)], 50, days=3), tmp_path / "run.h5"
    with (
        monkeypatch.context() as patch,
        pytest.raises(festivpy.InputError, match=r"01-02.*missing"),
    ):
        finish, lost = Output.finish, tmp_path / "run.h5.parts" / "2024-01-02.h5"
        patch.setattr(Output, "finish", lambda output: lost.unlink() or finish(output))
        festivpy.simulate(folder, out)
    assert not out.exists()
    results = festivpy.simulate(folder, out, resume=True)
    assert series(results, "power", unit="gas") == approx([50] * 72)


def test_a_run_that_cannot_solve_says_where_and_writes_its_model(tmp_path):
    spin = {"direction": "up", "response": "10min", "requirement": 10, "hard": True}
    work = {"unit": "gas", "at": datetime(2024, 1, 2, 6), "duration": "1h", "planned": True}
    write(tmp_path, [unit("gas", 100, 30)], 50, days=2, reserves={"spin": spin}, outages=[work])
    with pytest.raises(festivpy.SolveError, match=r"stage da at 2024-01-02 00:00.*infeasible"):
        festivpy.simulate(tmp_path, tmp_path / "run.h5")
    assert festivpy.open_results(tmp_path / "run.h5").summary()["period"]["days"] == 1
    highs = highspy.Highs()
    highs.readModel(str(tmp_path / "run.h5.parts" / "da-2024-01-02T0000.lp"))
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible


def test_a_run_resumes_under_another_time_limit(tmp_path):
    folder, out = write(tmp_path, [unit("gas", 100, 30)], 50, days=2), tmp_path / "run.h5"
    cut_short(folder, out, 2)
    hurried = festivpy.load_scenario(folder, overrides={"solver.time_limit": "0.000001ms"})
    results = festivpy.simulate(hurried, out, resume=True)  # on the standing commitment
    assert results.summary()["cost"]["total"] == approx(48 * 50 * 30)


def test_a_decomposed_search_carries_nothing_over_midnight(story, tmp_path, monkeypatch):
    monkeypatch.setattr(forms, "_DECOMPOSE_COLUMNS", 0)
    monkeypatch.setattr(forms, "_LINKED_SHARE", 1)
    festivpy.simulate(story, tmp_path / "whole.h5")
    cut_short(story, tmp_path / "run.h5", 3)
    festivpy.simulate(story, tmp_path / "run.h5", resume=True)
    assert_same_cube(tmp_path / "run.h5", tmp_path / "whole.h5")
