"""Results written by earlier releases open whole. `tests/fixtures/README.md` says what they are."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr
from pytest import approx
from report.cubes import command
from report.pages import Page

import festivpy

FIXTURES = Path(__file__).parents[1] / "fixtures"
GAS_MW = [0] * 12 + [50, 50, 0, 0] + [50] * 8


@pytest.fixture(params=["format-1.h5", "format-1-unfinished.h5"])
def cube(request, tmp_path):
    shutil.copytree(FIXTURES, tmp_path / "old")
    return tmp_path / "old" / request.param


def test_summary_datasets_and_audit(cube):
    with festivpy.open_results(cube) as results:
        summary = results.summary()
        assert summary["period"]["partial"] == ("unfinished" in cube.name)
        assert summary["cost"]["production"] == approx(2160 * 10 + 500 * 30)
        assert summary["cost"]["load_shed"] == approx(100 * 9000)
        assert summary["reserves"]["spin"]["mean_award_mw"] == approx(20)
        assert summary["reliability"]["trips"] == 1
        assert results.settlement().energy_mwh.tolist() == approx([2160, 500])
        assert results.system.p_max.values.tolist() == [200, 100]
        assert results.binding("rt").load().power.sel(unit="gas").values == approx(GAS_MW)
        assert results.runs("da").load().flow.max() == approx(100)
        audit = results.check()
    assert audit.ok and audit.runs == 25, str(audit)


def test_report_and_export(cube, tmp_path):
    assert command("report", cube, "--out", tmp_path / "report.html") == 0
    page = Page((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert page.texts["dd"][0] == "$36,600"  # the operating cost
    assert any("1 of 2 days" in text for text in page.texts["p"]) == ("unfinished" in cube.name)
    assert command("export", cube, "--out", tmp_path / "tables") == 0
    units = pd.read_csv(tmp_path / "tables" / "rt_unit.csv")
    assert units.query("unit == 'gas'").power.tolist() == approx(GAS_MW)


def test_xarray_alone():
    with xr.open_datatree(FIXTURES / "format-1.h5", engine="h5netcdf") as tree:
        tree.load()
    assert tree.attrs["format_version"] == 1
    assert tree["rt"].power.sel(unit="gas").values.ravel() == approx(GAS_MW)
    assert list(pd.to_datetime(tree["events"].time.values)) == [pd.Timestamp("2024-01-01 14:00")]


def test_the_variables_added_later(tmp_path):
    path = FIXTURES / "format-1-extended.h5"
    with festivpy.open_results(path) as results:
        summary, rt = results.summary(), results.binding("rt").load()
        assert summary["emissions_t"]["co2"] == approx(0.053 * summary["fuel_mmbtu"]["gas"])
        assert summary["energy_mwh"]["inflow"] == approx(24)
        assert summary["reserves"]["nsr"]["deployed_mw"] > 0
        assert summary["energy_mwh"]["losses"] == approx(rt.losses.sum() / 2)
        assert results.group("agc").ace.size == 1440
        assert results.explain("2024-01-01 14:00", unit="peaker")["committed_by"] == "deployment"
        assert results.check().ok
    assert command("report", path, "--out", tmp_path / "report.html") == 0
    assert command("export", path, "--out", tmp_path / "tables") == 0
