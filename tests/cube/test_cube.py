import errno
import json
import os
import pickle
import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace

import h5py
import numpy as np
import pytest
import xarray as xr
from cube.handmade import DA, START_S, steady_day, steady_run, three_bus, write_cube, write_parts

from festivpy.cube.assembly import assemble
from festivpy.cube.parts import check_output, part_bytes, parts_folder, read_end_state, save_part
from festivpy.cube.store import Store
from festivpy.errors import InputError
from festivpy.results import open_results
from festivpy.system.clock import NEVER
from festivpy.system.reserves import ReserveDesign
from festivpy.system.timeline import Timeline


@pytest.fixture(scope="module")
def cube(tmp_path_factory):
    """Each value of `load` at bus a is its run's number, plus its step in hundredths."""

    def numbered(stage, start_s):
        run = steady_run(stage, steps=30 if stage is DA else None)
        steps = np.arange(run["load"].shape[1])
        run["load"][0] = (start_s - START_S) // stage.every_s + steps / 100
        return run

    case = three_bus(2, settings={"days": 2}, checksums={"units.csv": "abc"})
    records = [steady_day(case, day, numbered) for day in range(2)]
    return write_cube(tmp_path_factory.mktemp("cube") / "out.h5", case, records)


def test_xarray_opens_it_while_we_have_it_open(cube):
    with open_results(cube) as results, xr.open_datatree(cube, engine="h5netcdf") as tree:
        assert tree.attrs["format_version"] == 1
        assert json.loads(tree.attrs["scenario"]) == {"days": 2}
        assert json.loads(tree.attrs["checksums"]) == {"units.csv": "abc"}
        assert "highspy" in json.loads(tree.attrs["versions"])
        assert tree["system"].bus.sel(unit="gas") == "b"
        assert tree["rt"].reserve.dims == ("run", "step", "product", "unit")
        assert tree["rt"].run[1] == np.datetime64("2024-01-01T00:30")
        assert tree["da"].issued[0] == np.datetime64("2023-12-31T12:00")
        assert tree["da"].seconds.dtype == float
        for node in tree.subtree:
            for variable in node.variables.values():
                assert variable.attrs["long_name"]
                assert "units" in variable.attrs | variable.encoding
        xr.testing.assert_equal(tree["rt"].to_dataset(), results.runs("rt").drop_vars("time"))
        xr.testing.assert_equal(tree["system"].to_dataset(), results.system)


def test_a_cut_horizon_is_padded(cube):
    runs = open_results(cube).runs("da").sel(unit="coal").isel(run=1, step=[29, 30])
    np.testing.assert_array_equal(runs.power, [90, np.nan])
    np.testing.assert_array_equal(runs.phase, [2, -1])


@pytest.mark.parametrize(
    "key", [0, 97, -1, slice(None), slice(3, 102, 5), slice(9, 2, -2), slice(4, 4), [100, 1]]
)
def test_binding_lays_the_binding_steps_end_to_end(cube, key):
    expected = (np.arange(96)[:, None] + [0, 0.01]).ravel()
    load = open_results(cube).binding("rt")["load"]
    np.testing.assert_array_equal(load.sel(bus="a").isel(time=key), expected[key])


def test_datasets_read_only_what_is_indexed(cube, monkeypatch):
    results, sizes, read = open_results(cube), [], Store.read
    binding = results.binding("rt").copy(deep=True)
    monkeypatch.setattr(Store, "read", lambda *a: sizes.append(read(*a).size) or read(*a))
    assert binding.power.sel(unit="gas", time="2024-01-02T00:15").item() == 60
    assert sizes == [1]


def test_datasets_outlive_their_results_and_can_be_saved(cube, tmp_path):
    open_results(cube).binding("da").to_netcdf(tmp_path / "da.nc", engine="h5netcdf")
    assert pickle.loads(pickle.dumps(open_results(cube))).stages == ("da", "rt")


def test_summary_needs_neither_xarray_nor_pandas(cube):
    code = (
        "import sys; from festivpy.results import open_results;"
        "open_results(sys.argv[1]).summary(); assert not {'xarray', 'pandas'} & {*sys.modules}"
    )
    subprocess.run([sys.executable, "-c", code, cube], check=True)


def test_no_products_and_no_lines(tmp_path):
    case = three_bus(reserves=ReserveDesign())
    case = replace(case, system=replace(case.system, lines=()))
    by_zone = dict.fromkeys(("requirement", "shortage", "reserve_price"), np.zeros((0, 1)))
    empty = {"reserve": np.zeros((0, 3)), "flow": [], "overload": [], **by_zone}
    prices = {"lmp": [30] * 3, "lmp_energy": [30] * 3, "lmp_congestion": [0] * 3}
    prices["available"] = [90, 200, 50]  # so that coal, at $10, is not inside its limits
    record = steady_day(case, make_run=lambda stage, _: steady_run(stage, **empty, **prices))
    results = open_results(write_cube(tmp_path / "out.h5", case, [record]))
    with xr.open_datatree(results.path, engine="h5netcdf") as tree:
        assert tree.load()["rt"].flow.shape == (48, 3, 0)
    assert results.binding("rt").load().reserve.shape == (96, 0, 3)
    assert results.summary()["settlement"]["congestion_rent"] == 0
    assert results.settlement("zone").revenue.to_dict() == {"system": 108_000}
    assert results.check().ok


def test_vintages_are_datetimes(tmp_path):
    case = three_bus(feeds=dict.fromkeys(("da", "rt"), SimpleNamespace(columns=("east", "west"))))
    record = steady_day(case, make_run=lambda s, _: steady_run(s, vintage=[START_S, -NEVER]))
    vintage = open_results(write_cube(tmp_path / "out.h5", case, [record])).binding("da").vintage
    assert vintage.sel(column="east")[0] == np.datetime64("2024-01-01")
    assert vintage.sel(column="west").isnull().all()


def test_keep_and_drop(tmp_path):
    case = three_bus(keep="binding", drop=frozenset({"flow", "energy"}))
    check_output(case)
    results = open_results(write_cube(tmp_path / "out.h5", case))
    assert results.runs("da").sizes["step"] == 24
    assert "flow" not in results.runs("da")
    assert results.summary()["settlement"]["congestion_rent"] == 115_200
    report = results.check()
    assert report.ok
    assert set(report.skipped) == {"flows", "line_limits", "storage", "settlement"}
    assert "Skipped flows: the cube does not keep flow" in str(report)


def test_output_that_cannot_work_is_refused():
    timeline = Timeline("odd", (replace(DA, name="system"),))
    with pytest.raises(InputError) as refusal:
        check_output(three_bus(drop=frozenset({"flows", "power"}), timeline=timeline))
    unknown, needed, stage = refusal.value.problems
    assert "did you mean 'flow'" in unknown
    assert "the summary needs it" in needed
    assert "stage 'system'" in stage


def test_a_missing_day_is_refused_but_finished_days_can_be_read(tmp_path):
    case, out = three_bus(3), tmp_path / "out.h5"
    paths = write_parts(out, case, [steady_day(case, 2, seam=True), steady_day(case, 0)])
    with pytest.raises(InputError, match="no results from 2024-01-02 00:00 to 2024-01-03 00:00"):
        assemble(out, case, paths)
    assert list(tmp_path.iterdir()) == [parts_folder(out)]
    assert read_end_state(paths[0]) == '{"day": 2}'
    results = open_results(out)
    assert results.summary()["period"]["partial"]
    assert results.summary()["cost"]["total"] == 2 * 64_800
    assert results.binding("da").time[24] == np.datetime64("2024-01-03")
    assert results.check().ok


def test_a_full_disk_leaves_no_part(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        save_part(tmp_path / "day.h5", part_bytes(three_bus(), steady_day(three_bus())))
    assert not list(tmp_path.iterdir())


def test_open_results_survive_being_overwritten(tmp_path):
    old = open_results(write_cube(tmp_path / "out.h5", three_bus(1)))
    new = open_results(write_cube(tmp_path / "out.h5", three_bus(2)))
    assert (old.summary()["cost"]["total"], new.summary()["cost"]["total"]) == (64_800, 129_600)
    old.close()
    with pytest.raises(InputError, match="closed"):
        old.binding("rt")
    with pytest.raises(InputError, match="no stage 'rted'; it has da, rt"):
        new.binding("rted")


def test_files_that_are_not_usable_results(cube, tmp_path):
    def refused(message):
        with pytest.raises(InputError, match=message):
            open_results(path).summary()

    path = tmp_path / "other.h5"
    refused("No such file")
    for text in ("", "time,load\n"):
        path.write_text(text)
        refused("not an HDF5 file")
    h5py.File(path, "w").close()
    refused("not a festivpy result")
    path.write_bytes(cube.read_bytes()[:50_000])
    refused("damaged")
    path.write_bytes(cube.read_bytes())
    with h5py.File(path, "r+") as file:
        file["rt/power"].id.write_direct_chunk((0, 0, 0), b"scrambled")
    refused("damaged")
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 2
    refused("Upgrade festivpy")
