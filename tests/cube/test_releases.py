"""Days that different releases or machines solved, joined into one cube."""

import json
import shutil
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import h5py
import numpy as np
import pytest
import toy
import xarray as xr
from cube.handmade import START_S, steady_day, three_bus, write_cube, write_parts
from pytest import approx

import festivpy
from festivpy.cube import header
from festivpy.cube.assembly import assemble
from festivpy.cube.catalogue import Variable
from festivpy.cube.record import TimeGroup
from festivpy.cube.releases import check_same_labels
from festivpy.cube.store import Store
from festivpy.cube.variables import stage_variables
from festivpy.errors import InputError

FIXTURES = Path(__file__).parents[1] / "fixtures"


def test_an_unfinished_run_of_the_first_release_resumes(tmp_path):
    """Each day: 2,160 MWh of coal at $10. Gas gives 600 MWh at $30, less 100 when it trips."""
    toy.write(
        tmp_path,
        [
            toy.unit("coal", 200, 10, bus="west", fuel="coal", must_run=True),
            toy.unit("gas", 100, 30, bus="east", fuel="gas", must_run=True),
        ],
        [80] * 12 + [150],
        day_ahead=[80] * 12 + [140],
        buses=[{"name": "west", "load_mw": 0}, {"name": "east", "load_mw": 1}],
        lines=[
            {"name": "tie", "from_bus": "west", "to_bus": "east", "reactance": 1, "limit_mw": 100}
        ],
        timeline=toy.DA_HOURLY,
        reserves={
            "spin": {"direction": "up", "response": "10min"}
            | {"requirement": 20, "shortage_price": 500}
        },
        outages=[{"unit": "gas", "at": toy.START.replace(hour=14), "duration": "2h"}],
        penalties={"line_overload": 20_000},
        output={"drop": ["energy"]},
    )
    shutil.copytree(FIXTURES / "format-1-unfinished.h5.parts", tmp_path / "run.h5.parts")
    scenario = festivpy.load_scenario(tmp_path, days=2)
    with festivpy.simulate(scenario, tmp_path / "run.h5", resume=True) as results:
        cost, audit = results.summary()["cost"], results.check()
    assert cost["production"] == approx((2160 + 2400) * 10 + (500 + 1200) * 30)
    assert cost["load_shed"] == approx(100 * 9000)
    assert audit.ok and audit.runs == 50, str(audit)
    with xr.open_datatree(tmp_path / "run.h5", engine="h5netcdf") as tree:
        assert tree.load()["rt"].power.sizes["run"] == 48


@pytest.mark.parametrize("old_day", [0, 1])
def test_a_variable_that_a_day_lacks_needs_a_value_for_that_day(tmp_path, old_day):
    case = three_bus(2)
    paths = write_parts(tmp_path / "out.h5", case, [steady_day(case, day) for day in range(2)])
    with h5py.File(paths[old_day], "r+") as part:
        del part["stages/rt/flow"], part["stages/rt/lmp_energy"]
    with patch.dict(stage_variables(), flow=replace(stage_variables()["flow"], before=7.0)):
        assemble(tmp_path / "out.h5", case, paths)
    with festivpy.open_results(tmp_path / "out.h5") as results:
        assert "lmp_energy" not in results.binding("rt")
        flow = results.binding("rt").flow.sel(line="ac").values.reshape(2, -1)
    assert set(flow[old_day]) == {7} and set(flow[1 - old_day]) == {80}


def test_each_day_keeps_the_rules_and_versions_that_it_was_solved_with(tmp_path):
    out, old, new = tmp_path / "out.h5", three_bus(2), three_bus(2)
    fields = [*header.system_fields(new), (Variable("new_rule", (), "1", "a rule", "i1"), 1)]
    with (
        patch.object(header, "system_fields", lambda case: fields),
        patch.object(header.platform, "python_version", lambda: "3.99"),
    ):
        paths = write_parts(out, new, [steady_day(new, 0)])
    assemble(out, new, paths + write_parts(out, old, [steady_day(old, 1)]))
    store = Store(out, out.open("rb"))
    assert "new_rule" not in store.system
    assert ["new_rule" in day.system for day in store.days()] == [True, False]
    assert next(store.days()).system.p_max.tolist() == [200, 200, 50]
    assert json.loads(store.attrs["versions"])["python"].startswith("3.99, 3.")
    with xr.open_datatree(out, engine="h5netcdf") as tree:
        assert tree["system (2)"].bus.sel(unit="gas") == "b"


def test_days_with_other_units_are_refused_before_more_are_solved(tmp_path):
    case = three_bus(2)
    (path,) = write_parts(tmp_path / "out.h5", case, [steady_day(case)])
    units = (replace(case.system.units[0], name="lignite"), *case.system.units[1:])
    other = replace(case, system=replace(case.system, units=units))
    with pytest.raises(InputError, match="reads other units"):
        check_same_labels(path, header.header_bytes(other))


def test_a_group_with_its_own_time_axis_is_kept_if_every_day_has_it(tmp_path):
    case, error = three_bus(2), Variable("error", ("time", "unit"), "MW", "control error")
    records = [steady_day(case, day) for day in range(2)]
    for day, record in enumerate(records):
        time_s = np.arange(record.start_s, record.start_s + 86400, 600)
        record.groups["fast"] = TimeGroup(time_s, {error: np.tile([day, 2, 3], (144, 1))})
    records[1].groups["late"] = records[1].groups["fast"]
    with xr.open_datatree(
        write_cube(tmp_path / "out.h5", case, records), engine="h5netcdf"
    ) as tree:
        assert "late" not in tree
        assert tree["fast"].error.sel(unit="coal").values.tolist() == [0] * 144 + [1] * 144
        assert tree["fast"].time[-1] == np.datetime64(START_S + 287 * 600, "s")
