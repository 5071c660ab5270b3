"""`simulate` and `compare`, from Python."""

import gc
import tempfile

import pytest
from pytest import approx
from toy import unit, write

import festivpy


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    (folder := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


def test_with_no_out_the_cube_lasts_as_long_as_its_data_is_in_use(tmp_path, scratch):
    power = festivpy.simulate(write(tmp_path, [unit("gas", 100, 30)], 50)).binding("da").power
    gc.collect()
    assert power.values == approx(50)
    del power
    gc.collect()
    assert not any(scratch.iterdir())


def test_a_refused_run_leaves_nothing(tmp_path, scratch):
    write(tmp_path, [unit("gas", 100, 30)], 50)
    with pytest.raises(festivpy.InputError, match="jobs"):
        festivpy.simulate(tmp_path, jobs=0)
    with pytest.raises(festivpy.InputError, match="resume needs"):
        festivpy.simulate(tmp_path, resume=True)
    assert not any(scratch.iterdir())


def test_compare_takes_results_and_paths(tmp_path):
    low = festivpy.simulate(write(tmp_path, [unit("gas", 100, 30)], 50))
    festivpy.simulate(write(tmp_path, [unit("gas", 100, 30)], 60), tmp_path / "high.h5")
    table = festivpy.compare({"low": low, "high": tmp_path / "high.h5"})
    assert table.loc["Total cost ($)"].to_dict() == approx({"low": 36_000, "high": 43_200})
