"""pglib-uc instances."""

import json

import pytest

from festivpy.errors import InputError
from festivpy.formats import read_dataset
from festivpy.system.clock import DAY, to_seconds

COAL = {
    "must_run": 0,
    "power_output_minimum": 10,
    "power_output_maximum": 40,
    "ramp_up_limit": 30,
    "ramp_down_limit": 60,
    "ramp_startup_limit": 15,
    "ramp_shutdown_limit": 10,
    "time_up_minimum": 3,
    "time_down_minimum": 2,
    "power_output_t0": 0,
    "unit_on_t0": 0,
    "time_down_t0": 5,
    "time_up_t0": 0,
    "startup": [{"lag": 2, "cost": 7}, {"lag": 6, "cost": 9}],
    "piecewise_production": [
        {"mw": mw, "cost": cost} for mw, cost in ((10, 150), (20, 250), (40, 650))
    ],
}


def read(tmp_path, coal=COAL):
    path = tmp_path / "2015-03-01_hw.json"
    wind = {"power_output_minimum": [1, 2], "power_output_maximum": [5, 3]}
    instance = {"time_periods": 2, "demand": [30, 35], "reserves": [3, 4]}
    instance |= {"thermal_generators": {"coal": coal}, "renewable_generators": {"wind": wind}}
    path.write_text(json.dumps(instance))
    return read_dataset(path, None)


def test_a_thermal_unit(tmp_path):
    coal = read(tmp_path).system.units[0]
    assert (coal.no_load_cost, coal.marginal_cost, coal.segments) == (50, 10, ((20, 10), (40, 20)))
    assert coal.start_costs == ((0, 7), (6 * 3600, 9))
    assert (coal.ramp_up_mw_per_min, coal.start_limit_mw, coal.initial_hours) == (0.5, 15, -5)


def test_a_renewable_minimum_becomes_a_must_take_unit(tmp_path):
    dataset, start_s = read(tmp_path), to_seconds("2015-03-01")
    assert [unit.must_take for unit in dataset.system.units[1:]] == [False, True]
    (frame,) = dataset.series["actual"](start_s, start_s + DAY)
    assert frame.to_dict("list") == {
        "system": [30, 35],
        "spin": [3, 4],
        "wind": [4, 1],
        "wind_must_take": [1, 2],
    }


def test_a_missing_key_names_its_unit(tmp_path):
    with pytest.raises(InputError, match="unit 'coal': 'startup' is missing"):
        read(tmp_path, {key: value for key, value in COAL.items() if key != "startup"})
