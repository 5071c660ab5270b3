"""What Windows is stricter about: code pages, and files that are still open."""

import gc
import io
import shutil
import sys

import psutil
import pytest
import toy
import xarray as xr
from report.cubes import command

import festivpy

UNITS = [toy.unit("Bełchatów", 200, 10, fuel="węgiel")]


@pytest.fixture
def removals(monkeypatch):
    """For each folder that is removed, the files in it that were still open."""
    found, remove = [], shutil.rmtree

    def noting(folder, **keys):
        paths = [file.path for file in psutil.Process().open_files()]
        found.append([path for path in paths if path.startswith(str(folder))])
        remove(folder, **keys)

    monkeypatch.setattr(shutil, "rmtree", noting)
    return found


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_printing_never_fails_on_a_name(tmp_path, monkeypatch, encoding):
    toy.write(tmp_path / "węgiel", UNITS, 100, variants={"więcej": {}})
    streams = [io.TextIOWrapper(io.BytesIO(), encoding, write_through=True) for _ in range(2)]
    monkeypatch.setattr(sys, "stdout", streams[0])
    monkeypatch.setattr(sys, "stderr", streams[1])
    assert command("run", tmp_path / "węgiel", "--out", tmp_path / "run.h5") == 0
    assert command("compare", tmp_path / "węgiel") == 0
    assert command("run", tmp_path / "węgiel", "--variant", "mniej ę") == 2
    out, errors = (stream.buffer.getvalue().decode(encoding) for stream in streams)
    assert "w\\u0119giel" in out and "wi\\u0119cej" in out and "mniej \\u0119" in errors


def test_a_temporary_cube_is_closed_before_it_is_removed(tmp_path, removals):
    results = festivpy.simulate(toy.write(tmp_path, UNITS, 100, variants={"a": {}}))
    path, power = results.path, results.binding("da").power
    del results
    assert power.values.max() == 100
    del power
    gc.collect()
    assert not path.parent.exists()
    assert command("compare", tmp_path) == 0
    assert len(removals) >= 2 and not any(removals)


def test_resume_accepts_a_cube_that_xarray_has_open(tmp_path):
    out = tmp_path / "run.h5"
    festivpy.simulate(toy.write(tmp_path, UNITS, 100), out).close()
    with xr.open_datatree(out, engine="h5netcdf") as tree:
        with festivpy.simulate(tmp_path, out, resume=True) as results:
            assert results.summary()["cost"]["total"] == pytest.approx(24_000)
        assert tree["da"].power.max() == 100
