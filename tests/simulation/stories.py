"""A four-day scenario with much to carry over midnight, and how to tell two cubes apart."""

from datetime import datetime

import numpy as np
import xarray as xr
from toy import DA, stage, unit, write

TIMINGS = ["seconds", "solver_seconds"]
# Back from work at 21:00 on day 2, the slow unit starts at once and is at minimum at 02:00.
WORK = {"unit": "slow", "at": datetime(2024, 1, 2, 15), "duration": "6h", "planned": True}
ACROSS_MIDNIGHT = slice(44, 50), [0, 20, 40, 60, 80, 100]


def four_days(folder, **keys):
    """Twin peakers and a congested line make ties, which hidden solver state would break."""
    peaker = {"bus": "b", "p_min_mw": 10, "start_time_min": 10, "no_load_cost": 50, "min_up_h": 2}
    units = [
        unit("slow", 200, 10, p_min_mw=100, start_time_min=300, ramp_mw_per_min=2),
        unit("gas", 120, 40, bus="b", must_run=True),
        unit("twin_1", 60, 70, **peaker),
        unit("twin_2", 60, 70, **peaker),
        unit("store", 20, kind="storage", bus="b", energy_mwh=50, efficiency=0.9),
    ]
    forecast = 200 + 70 * np.sin(np.arange(120) / 3.5)
    nsr = {"direction": "up", "response": "30min", "providers": "offline"}
    story = {
        "day_ahead": forecast.round(),
        "buses": [{"name": "a", "load_mw": 1}, {"name": "b", "load_mw": 3}],
        "lines": [{"name": "ab", "from_bus": "a", "to_bus": "b", "reactance": 1, "limit_mw": 110}],
        "timeline": [DA | {"horizon": "30h"}, stage("rt", "1h", horizon="2h")],
        "days": 4,
        "reserves": {"nsr": nsr | {"requirement": 30, "shortage_price": 200}},
        "outages": [WORK, {"unit": "gas", "at": datetime(2024, 1, 1, 23), "duration": "2h"}],
        "partitions": {"warm_up_days": 1},
        "solver": {"gap": 0.01},
    }
    return write(folder, units, (forecast + 9 * np.cos(np.arange(120))).round(), **story | keys)


def assert_same_cube(path, expected_path):
    """To the last bit, timings aside."""
    with (
        xr.open_datatree(path, engine="h5netcdf") as cube,
        xr.open_datatree(expected_path, engine="h5netcdf") as expected,
    ):
        assert cube.groups == expected.groups
        for group in cube.groups:
            xr.testing.assert_identical(
                *(
                    tree[group].to_dataset().drop_vars(TIMINGS, errors="ignore")
                    for tree in (cube, expected)
                )
            )
