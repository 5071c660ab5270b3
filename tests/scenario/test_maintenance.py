"""Planned outages from a table, and from each unit's weeks a year."""

from datetime import datetime

import numpy as np
import pytest
from pytest import approx
from toy import START, series, simulate, unit, write

import festivpy
from festivpy.errors import InputError
from festivpy.scenario.loading import build_case
from festivpy.system.clock import DAY, to_seconds

UNITS = [unit("coal", 100, 20), unit("oil", 100, 90)]
TABLE = {"planned_outages": {"file": "work.csv"}}


def outages_of(folder, units, load=50, **keys):
    return build_case(festivpy.load_scenario(write(folder, units, load, **keys))).outages


def test_a_table_takes_a_unit_out(tmp_path):
    (tmp_path / "work.csv").write_text("Unit,Start,End\nCOAL,2024-01-01 06:00,2024-01-01 09:00\n")
    results = simulate(tmp_path, UNITS, 50, **TABLE)
    assert series(results, "power", unit="oil") == approx([0] * 6 + [50] * 3 + [0] * 15)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("cole,2024-01-01,2024-01-02", "row 2, column unit: there is no unit 'cole' .*'coal'"),
        ("coal,2024-01-02,2024-01-02", "row 2, column end: is not after the start"),
        ("coal,2024-01-01,", "row 2, column end: the cell is blank"),
        ("coal,2024-01-01T00:00Z,2024-01-02", "row 2, column start: states an offset"),
    ],
)
def test_a_bad_row_is_refused(tmp_path, row, message):
    (tmp_path / "work.csv").write_text(f"unit,start,end\n{row}\n")
    with pytest.raises(InputError, match=f"work.csv, {message}"):
        outages_of(tmp_path, UNITS, **TABLE)


def test_a_retired_unit_may_stay_in_the_table(tmp_path):
    (tmp_path / "work.csv").write_text("unit,start,end\ncoal,2024-01-01,2024-01-02\n")
    system = {"path": ".", "units": [{"where": {"name": "coal"}, "set": {"drop": True}}]}
    assert outages_of(tmp_path, UNITS, system=system, **TABLE) == ()


def test_maintenance_fills_the_valleys_of_the_load(tmp_path):
    # Weeks 10 and 11 have room for 100 MW, and week 30 for 60.
    peaks_mw = np.full(52, 200)
    peaks_mw[[10, 11, 30]] = 100, 100, 140
    units = [unit("big", 100, 1, maintenance_weeks=2), unit("small", 50, 2, maintenance_weeks=1)]
    keys = {"days": 366, "step_min": 1440, "maintenance": {"seed": 1}}
    found = outages_of(tmp_path, [*units, unit("oil", 200, 9)], peaks_mw.repeat(7), **keys)
    week_s = [((o.start_s - to_seconds(START)) / (7 * DAY), o.end_s - o.start_s) for o in found]
    assert week_s[:2] == [(10, 14 * DAY), (30, 7 * DAY)]
    assert [(o.unit, o.planned) for o in found[:2]] == [(0, True), (1, True)]


def test_the_schedule_follows_its_seed_and_not_the_simulated_days(tmp_path):
    units = [unit(f"u{g}", 50, 10, maintenance_weeks=4) for g in range(8)]

    def schedule(seed, month, days):
        keys = {"maintenance": {"seed": seed, "weekly_peak_mw": [100] * 52}, "step_min": 1440}
        return set(outages_of(tmp_path, units, start=datetime(2024, month, 1), days=days, **keys))

    year, summer = schedule(1, 1, 360), schedule(1, 5, 150)
    assert len(year) == 8 and summer and summer < year
    assert schedule(2, 1, 360) != year


def test_maintenance_needs_a_years_load(tmp_path):
    with pytest.raises(InputError, match=r"maintenance: needs the load of a whole year.*01-08"):
        outages_of(tmp_path, [unit("g", 100, 1, maintenance_weeks=2)], maintenance={"seed": 1})
