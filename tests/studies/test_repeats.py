"""Variants under the same draws of outages, forecast errors and tie-breaking."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from report.cubes import command
from report.pages import Page
from toy import DA_HOURLY, series, unit, write

import festivpy

DEAR = {"system": {"units": [{"where": {"name": "gas"}, "set": {"marginal_cost": 60}}]}}


@pytest.fixture
def study(tmp_path, monkeypatch):
    """Gas serves what coal does not, so `dear` costs $30 more for each MWh of gas."""
    monkeypatch.chdir(tmp_path)
    units = [
        unit("coal", 100, 10, must_run=True, forced_outage_rate=0.3, repair_h=2),
        unit("gas", 200, 30, must_run=True),
    ]
    synthetic = [{"method": "synthetic", "seed": 7, "error": {"load": 0.1}}]
    return write(
        tmp_path / "study",
        units,
        150,
        timeline=DA_HOURLY,
        series={"actual": "actual.csv", "day_ahead": synthetic},
        forced_outages={"seed": 5},
        variants={"cheap": {}, "dear": DEAR},
    )


def test_every_variant_meets_the_same_draws(study, capsys):
    def printed(*options):
        assert command("compare", *options) == 0
        return capsys.readouterr().out

    printed(study, "--repeats", 2, "--out", "runs")
    finished = Path("runs/cheap-repeat2.h5").stat().st_mtime_ns
    found = json.loads(printed(study, "--repeats", 3, "--out", "runs", "--resume", "--json"))
    assert Path("runs/cheap-repeat2.h5").stat().st_mtime_ns == finished
    assert list(found) == ["runs", "differences"]
    cheap, dear = ([found["runs"][f"{v}-repeat{k}"] for k in (1, 2, 3)] for v in ("cheap", "dear"))
    biases = [[run["forecast_error"]["da"]["load"]["bias_mw"] for run in v] for v in (cheap, dear)]
    assert biases[0] == approx(biases[1])
    assert len(set(biases[0])) == 3

    extra = [
        30 * series(festivpy.open_results(f"runs/cheap-repeat{k}.h5"), "power", unit="gas").sum()
        for k in (1, 2, 3)
    ]
    mean, half_width = np.mean(extra), 4.302653 * np.std(extra, ddof=1) / 3**0.5
    assert half_width > 0
    assert found["differences"]["dear"]["cost.production"] == approx(
        {"mean": mean, "low": mean - half_width, "high": mean + half_width}
    )

    cubes = sorted(Path("runs").glob("*.h5"))
    text = printed(*cubes)
    assert text == printed(study, "--repeats", 3, "--out", "runs", "--resume")
    text = " ".join(text.split())
    assert f"Operating cost ($) +{mean:,.0f} ± {half_width:,.0f} *" in text
    assert "3 draws of forced outages, synthetic forecast errors and tie-breaking" in text

    assert command("report", *cubes, "--out", "page.html") == 0
    page = Page(Path("page.html").read_text(encoding="utf-8"))
    assert page.texts["h1"] == ["Comparison", "cheap-repeat1", "dear-repeat1"]
    assert page.texts["h2"][:3] == ["What differs", "Verdict", "What changed"]
    assert ["system.units.1.set.marginal_cost", "not set", "60"] in page.rows
    assert ["Days", "1"] in page.rows
    cells = next(row for row in page.rows if row[0] == "Operating cost ($)")
    assert cells[-1] == f"+{mean:,.0f} ± {half_width:,.0f} *"


def test_the_first_draw_is_the_scenario_as_written_and_jobs_change_nothing(study):
    plain = festivpy.compare(study)
    table = festivpy.compare(study, repeats=2, out="runs", jobs=2)
    first = festivpy.compare({name: f"runs/{name}-repeat1.h5" for name in plain})
    assert first.equals(plain)
    assert table.equals(festivpy.compare(study, repeats=2))


def test_ties_fall_differently_at_the_same_cost_and_price(tmp_path):
    twins = [unit(name, 100, 10, must_run=True) for name in "wxyz"]
    write(tmp_path, twins, 150)
    festivpy.compare(tmp_path, repeats=5, out=tmp_path / "runs")
    runs = [festivpy.open_results(path) for path in (tmp_path / "runs").glob("*.h5")]
    assert len({series(run, "power").tobytes() for run in runs}) > 1
    for run in runs:
        assert run.summary()["cost"]["total"] == approx(36_000, abs=1e-6)
        assert series(run, "lmp") == approx(10, abs=1e-9)
        assert run.check().ok


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("study", "--repeats", 1), "from 2 to"),
        (("study", "--repeats", 2, "--seeds", 2), "leave out --seeds"),
        (("a.h5", "b.h5", "--repeats", 2), "only --json"),
    ],
)
def test_bad_options(study, capsys, options, cause):
    assert command("compare", *options) == 2
    assert cause in capsys.readouterr().err
