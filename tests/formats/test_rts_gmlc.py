"""RTS-GMLC from its package, a user's own copy, and the Texas 7k dialect."""

import pickle
import shutil
from math import inf
from pathlib import Path

import pandas as pd
import pytest

from festivpy.errors import InputError
from festivpy.formats import UnitRule, read_dataset
from festivpy.formats.costs import cost_between
from festivpy.formats.rts_gmlc import packaged_data
from festivpy.system.clock import DAY, to_seconds

SHARED = Path(__file__).parents[3] / "shared/data"
JULY_10 = to_seconds("2020-07-10")
pytestmark = pytest.mark.filterwarnings("error", "ignore:.*(SourceData. not used|out of service)")


@pytest.fixture(scope="module")
def rts():
    return read_dataset(None, "rts-gmlc")


def unit(dataset, name):
    return dataset.system.units[dataset.system.unit_index[name]]


def series(dataset, name, from_s=JULY_10, days=1):
    return pd.concat(dataset.series[name](from_s, from_s + days * DAY), axis=1)


def test_the_grid(rts):
    system = pickle.loads(pickle.dumps(rts)).system
    assert (len(system.buses), len(system.units), len(system.lines)) == (73, 158, 121)
    lines = {line.name: line for line in system.lines}
    assert (lines["A1"].limit_mw, lines["A1"].emergency_mw) == (175, 200)
    assert lines["A7"].reactance == pytest.approx(0.084 * 1.015)
    assert (lines["DC1"].dc, lines["DC1"].limit_mw) == (True, 100)
    assert sum(unit.must_take for unit in system.units) == 20 + 31
    battery = unit(rts, "313_STORAGE_1")
    assert (battery.energy_mwh, battery.initial_mwh, battery.efficiency) == (150, 75, 0.85)


def test_costs_follow_the_heat_rates(rts):
    coal, price = unit(rts, "101_STEAM_3"), 2.11399
    at_min = coal.no_load_cost + 30 * coal.marginal_cost
    assert at_min == pytest.approx(30 * 13.270 * price)
    assert cost_between(coal.curve, 30, 76) == pytest.approx(46 / 3 * 23.290 * price)
    assert coal.start_time_s == 0
    for hours, heat in ((9.9, 3379.4), (10, 4861.4), (12, 5284.8)):
        assert coal.start_cost(hours * 3600) == pytest.approx(heat * price)
    assert unit(rts, "121_NUCLEAR_1").start_cost(0) == pytest.approx(78978 * 0.81035)


def test_series(rts):
    actual, day_ahead = series(rts, "actual"), series(rts, "day_ahead")
    assert actual[["1", "2", "3"]].to_numpy().sum() / 12 == pytest.approx(120094.28, abs=0.01)
    assert (actual.shape, day_ahead.shape) == ((288, 3 + 81 + 5), (24, 3 + 81 + 7))
    assert actual["212_CSP_1"].max() == 200
    assert rts.reserves["flex_up"]["forecasts"] == ["day_ahead"]
    assert rts.reserves["spin_up_r2"]["zone"] == "2"


def test_a_range_past_the_data_gives_what_exists(rts):
    first = series(rts, "day_ahead", to_seconds("2019-12-30"), days=3)
    assert (len(first), first["reg_up"].iloc[1]) == (24, 50)
    assert len(series(rts, "actual", to_seconds("2020-12-31"), days=3)) == 288
    assert len(series(rts, "day_ahead", to_seconds("2020-02-28"), days=3)) == 72
    assert rts.series["actual"](0, DAY) == []


def test_rules_scale_and_drop_series(rts):
    rules = [UnitRule({"fuel": "wind"}, {"scale": 2}), UnitRule({"name": "*CSP*"}, {"drop": True})]
    changed = read_dataset(None, "rts-gmlc", unit_rules=rules)
    frame = series(changed, "day_ahead")
    assert frame["309_WIND_1"].equals(2 * series(rts, "day_ahead")["309_WIND_1"])
    assert "212_CSP_1" not in frame
    assert "CSP" not in changed.reserves["reg_up"]["eligible"]["unit_type"]


@pytest.fixture
def copy(tmp_path):
    """A user's copy, and a function that gives it a load file."""
    source = shutil.copytree(packaged_data() / "SourceData", tmp_path / "SourceData")
    (source / "timeseries_pointers.csv").write_text(
        "Simulation,Category,Object,Parameter,Data File\n"
        "DAY_AHEAD,Area,1,MW Load,..\\TS\\Load.csv\n"
    )
    (tmp_path / "ts").mkdir()

    def with_load(rows):
        (tmp_path / "ts/load.csv").write_text("\n".join(["Year,Month,Day,Period,1", *rows]))
        return read_dataset(tmp_path, None)

    return with_load


LOAD = [f"2020,7,{day},{half},{day * 10 + half}" for day in (9, 10, 11) for half in (1, 2)]


@pytest.mark.parametrize("rows", [LOAD, LOAD[::-1], [*LOAD[:3], "", *LOAD[3:]]])
def test_a_copy_with_windows_paths_and_untidy_rows(copy, rows):
    assert series(copy(rows), "day_ahead")["1"].tolist() == [101, 102]


@pytest.mark.parametrize(
    ("row", "message"),
    [("2020,7,10,2,x", "row 5, column 1: 'x'"), ("", "row 6: 2020-07-10 12:00 is missing")],
)
def test_a_fault_in_a_series_names_its_true_row(copy, row, message):
    with pytest.raises(InputError, match=message):
        series(copy([*LOAD[:3], row, *LOAD[4:]]), "day_ahead")


@pytest.mark.skipif(not SHARED.exists(), reason="reads ../shared/data/rts-gmlc-upstream")
def test_upstream_reserves_and_pointers_agree_with_the_package(rts, tmp_path):
    source = shutil.copytree(packaged_data() / "SourceData", tmp_path / "SourceData")
    (tmp_path / "timeseries_data_files").symlink_to(packaged_data() / "timeseries_data_files")
    for name in ("reserves.csv", "timeseries_pointers.csv"):
        shutil.copyfile(SHARED / "rts-gmlc-upstream" / name, source / name)
    upstream = read_dataset(source, None)
    assert upstream.reserves == rts.reserves
    assert series(upstream, "actual").equals(series(rts, "actual"))


@pytest.mark.skipif(not SHARED.exists(), reason="reads ../shared/data/texas-7k")
def test_the_texas_7k_dialect():
    texas = read_dataset(SHARED / "texas-7k", None)
    assert (len(texas.system.buses), len(texas.system.units)) == (6717, 731)
    assert texas.system.lines[0].limit_mw == inf
    nuclear = unit(texas, "6251_Nuclear_2")
    at_min = nuclear.no_load_cost + nuclear.p_min_mw * nuclear.marginal_cost
    assert at_min + cost_between(nuclear.curve, 178.29, 1280) == pytest.approx(14120.0088)
    actual = series(texas, "actual", to_seconds("2018-01-02"))
    assert (actual.shape, actual["Coast"].iloc[0]) == ((24, 8 + 36), pytest.approx(11885.23112))
