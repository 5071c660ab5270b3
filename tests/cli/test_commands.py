"""The command line, as a shell meets it: exit codes, standard output and standard error."""

import errno
import json
import statistics
import subprocess
import sys
import warnings
from pathlib import Path
from typing import NamedTuple

import h5py
import pytest
from pytest import approx
from toy import DA_HOURLY, unit, write

import festivpy
from festivpy.cli import main
from festivpy.scenario import bundled

QUICK = ("three-bus", "--timeline", "day-ahead")


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs in an empty folder. An exception that would be a traceback fails the test."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(warnings, "formatwarning", warnings.formatwarning)

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["festivpy", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Outcome(stop.value.code, *capsys.readouterr())

    return call


@pytest.fixture
def study(tmp_path):
    units = [
        unit("coal", 100, 10, must_run=True, forced_outage_rate=0.3, repair_h=2),
        unit("gas", 100, 30, must_run=True),
    ]
    dear = {"system": {"units": [{"where": {"name": "gas"}, "set": {"marginal_cost": 60}}]}}
    variants = {"cheap": {}, "dear": dear}
    return write(tmp_path / "study", units, 150, timeline=DA_HOURLY, variants=variants)


def test_run_show_and_check(cli):
    ran = cli("run", *QUICK)
    assert ran.code == 0
    assert "64,800" in ran.out
    assert "100%" in ran.err
    assert cli("show", "three-bus.h5").out == ran.out
    assert json.loads(cli("show", "three-bus.h5", "--json").out)["cost"]["total"] == approx(64_800)
    assert cli("check", "three-bus.h5")[:2] == (
        0,
        f"{festivpy.open_results('three-bus.h5').check()}\n",
    )

    with h5py.File("three-bus.h5", "r+") as cube:
        cube["da/power"][0, 3, 0] += 5
    checked = cli("check", "three-bus.h5")
    assert checked.code == 1
    assert "balance" in checked.out


def test_run_takes_its_options(cli, study):
    options = "--start 2024-01-02 --days 1 --variant dear --set solver.gap=0.01 --solver highs"
    ran = cli("run", study, *options.split(), "--out", "new/folder/run.h5", "--json")
    summary = json.loads(ran.out)
    assert summary["period"]["start"] == "2024-01-02 00:00"
    assert summary["cost"]["total"] == approx(24 * (100 * 10 + 50 * 60))
    assert Path("new/folder/run.h5").exists()


def test_a_variant_has_a_file_name_of_its_own(cli, study):
    assert cli("run", study, "--variant", "dear").code == 0
    assert Path("study-dear.h5").exists()


@pytest.mark.parametrize(
    ("command", "out", "taken"), [("run", "mine.h5", "mine.h5"), ("compare", ".", "dear.h5")]
)
def test_nothing_is_overwritten_unasked(cli, study, command, out, taken):
    Path(taken).write_text("precious")
    for flags in ([], ["--resume"]):
        refused = cli(command, study, "--out", out, *flags)
        assert refused.code == 2
        assert taken in refused.err
        assert Path(taken).read_text() == "precious"
        assert sorted(path.name for path in Path().iterdir()) == sorted([taken, "study"])
    assert cli(command, study, "--out", out, "--overwrite").code == 0
    assert cli("check", taken).code == 0


def test_overwrite_spares_a_folder_that_is_not_ours(cli, study):
    Path("run.h5.parts").mkdir()
    Path("run.h5.parts/notes.txt").write_text("precious")
    for flags in ([], ["--overwrite"]):
        assert "run.h5.parts" in cli("run", study, "--out", "run.h5", *flags).err
    assert Path("run.h5.parts/notes.txt").exists()


def test_compare_variants_and_then_their_cubes(cli, study):
    summaries = json.loads(cli("compare", study, "--out", "cubes", "--json").out)
    totals = {name: summary["cost"]["total"] for name, summary in summaries.items()}
    assert totals == approx({"cheap": 60_000, "dear": 96_000})
    cubes = "cubes/cheap.h5", "cubes/dear.h5"
    assert json.loads(cli("compare", *cubes, "--json").out) == summaries
    table = cli("compare", *cubes).out
    assert "Total cost ($) 60,000 96,000" in " ".join(table.split())
    assert "Solver gap ($)" in table
    assert cli("compare", study, "--out", "cubes", "--resume").out == table


def test_compare_without_out_keeps_nothing(cli, study):
    assert list(json.loads(cli("compare", study, "--variant", "dear", "--json").out)) == ["dear"]
    assert [path.name for path in Path().iterdir()] == ["study"]


def test_seeds_give_a_mean_and_an_interval(cli, study):
    command = ("compare", study, "--set", "forced_outages.seed=5", "--seeds", 3, "--out", "cubes")
    table = cli(*command).out
    summaries = json.loads(cli(*command, "--resume", "--json").out)
    assert list(summaries) == [f"{v}-seed{n}" for v in ("cheap", "dear") for n in (5, 6, 7)]
    shed_mwh = [summary["energy_mwh"]["shed"] for summary in summaries.values()]
    assert shed_mwh[:3] == approx(shed_mwh[3:])
    totals = [summary["cost"]["total"] for summary in summaries.values()][:3]
    half_width = 4.302653 * statistics.stdev(totals) / 3**0.5  # Student's t, 2 degrees of freedom
    assert half_width > 0
    row = next(line for line in table.splitlines() if line.startswith("Total cost"))
    printed = [float(cell.replace(",", "")) for cell in row.split()[3:5]]
    assert printed == approx([statistics.mean(totals), half_width], abs=2)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("run nowhere", "nowhere"),
        ("run study --days 0", "days"),
        ("run study --days 9", "2024-01-03"),
        ("run study --start soon", "start"),
        ("run study --timeline weekly", "weekly"),
        ("run study --variant deer", "dear"),
        ("run study --set solver.gap", "KEY=VALUE"),
        ("run study --set solver.gapp=0.1", "gapp"),
        ("run study --set output.drop=['power']", "power"),
        ("run study --solver cplex", "highs"),
        ("run study --jobs 0", "jobs"),
        ("run study --resume --overwrite", "choose one"),
        ("run study --out study", "folder"),
        ("run study --out study/units.csv/run.h5", "units.csv"),
        ("run study --out study/units.csv --overwrite", "units.csv"),
        ("compare study --seeds 2", "forced_outages"),
        ("compare study --seeds 0", "--seeds"),
        ("compare study --resume", "--out"),
        ("compare study --variant deer", "dear"),
        ("compare a.h5 b.h5", "a.h5"),
        ("compare a.h5 b.h5 --days 2", "only --json"),
        ("compare a.h5 b.h5 --overwrite", "only --json"),
        ("show study/units.csv", "units.csv"),
        ("check study", "study"),
        ("validate study --set system.path=elsewhere", "elsewhere"),
        ("validate study --set variants.dear.days=9", "dear"),
        ("init study", "not an empty folder"),
        ("init new --from three-buses", "three-bus"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cause(cli, study, command, cause):
    refused = cli(*command.split())
    assert (refused.code, refused.out) == (2, "")
    assert cause in refused.err
    assert [path.name for path in Path().iterdir()] == ["study"]


def test_a_run_that_cannot_solve_exits_with_1(cli, study):
    spin = 'reserves.spin={direction="up", response="5min", requirement=900, hard=true}'
    failed = cli("run", study, "--set", spin, "--json")
    assert (failed.code, failed.out) == (1, "")
    assert "stage da at 2024-01-01 00:00" in failed.err


def test_a_failed_comparison_keeps_its_model(cli, study, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    spin = 'reserves.spin={direction="up", response="5min", requirement=900, hard=true}'
    failed = cli("compare", study, "--set", spin)
    assert failed.code == 1
    (model,) = tmp_path.rglob("*.lp")
    assert str(model) in failed.err


def test_init_writes_a_folder_that_runs(cli):
    assert cli("init", "mine").code == 0
    assert "3 buses" in cli("validate", "mine").out
    assert [path.name for path in Path().iterdir()] == ["mine"]
    assert "64,800" in cli("run", "mine", "--timeline", "day-ahead").out


def test_init_builds_on_a_scenario_of_your_own(cli):
    cli("init", "mine")
    assert cli("init", "next", "--from", "mine").code == 0
    assert "64,800" in cli("run", "next", "--timeline", "day-ahead").out
    assert "three-bus" in cli("init", "other", "--from", "three-bu").err


@pytest.mark.parametrize("name", list(bundled.scenarios()))
def test_every_bundled_scenario_is_listed_and_can_be_copied(cli, name):
    assert f"  {name} " in cli("list").out
    assert cli("init", "mine", "--from", name).code == 0
    assert festivpy.load_scenario("mine").variants == festivpy.load_scenario(name).variants


def test_help_loads_no_numerical_library():
    code = "import sys, festivpy.cli; print({'numpy', 'pyomo', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_validate_lists_a_variants_own_problems_beside_the_shared_ones(cli):
    checked = cli("validate", *QUICK, "--days", 5, "--set", "variants.odd.dayz=1")
    shared, own = checked.err.splitlines()[:2]
    assert checked.code == 2
    assert "has no data" in shared
    assert "variant odd: dayz: unknown key" in own
    assert checked.err.count("has no data") == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("run", "a.h5"), "this is a result, where a TOML file is needed"),
        (("compare", "a.h5", "a.h5"), "given twice"),
        (("compare", "a.h5", "--days", 0), "only --json applies"),
        (("compare", *QUICK, "--out", "a.h5"), "--out names a folder"),
    ],
)
def test_a_result_in_the_wrong_place(cli, arguments, message):
    Path("a.h5").touch()
    refused = cli(*arguments)
    assert refused.code == 2
    assert message in refused.err


@pytest.mark.parametrize(("number", "code"), [(errno.ENOSPC, 1), (errno.EACCES, 2)])
def test_a_full_disk_is_not_bad_input(cli, monkeypatch, number, code):
    def fail(*_, **__):
        raise OSError(number, "refused", "a.html")

    monkeypatch.setattr("festivpy.report.build.write_report", fail)
    assert cli("report", "a.h5", "--out", "a.html") == (code, "", "error: a.html: refused\n")
