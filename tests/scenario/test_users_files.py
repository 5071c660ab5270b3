"""Whole studies in the forms that analysts keep them in, with costs worked out by hand."""

import csv
import warnings

import openpyxl
import pytest
import toy
from pytest import approx
from report.cubes import command

import festivpy
from festivpy import InputError, InputWarning
from festivpy.formats import read_dataset

COAL, GAS = toy.unit("coal", 200, 10), toy.unit("gas", 200, 30)
FARM = toy.unit("farm", 100, kind="renewable", fuel="wind")
HOURS = [f"2024-01-0{1 + k // 24} {k % 24:02}:00" for k in range(48)]
SPIN = {"direction": "up", "response": "10min", "shortage_price": 500}


def run(folder, **overrides):
    """The results, and the warnings on the way."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        results = festivpy.simulate(festivpy.load_scenario(folder, overrides=overrides))
    return results, [str(w.message) for w in caught if w.category is InputWarning]


def cost(results):
    return results.summary()["cost"]["total"]


def hourly(path, header, cells, hours=HOURS):
    path.write_text("\n".join([header, *(f"{hour},{cells}" for hour in hours)]), encoding="utf-8")


def test_one_workbook_holds_a_whole_study(tmp_path):
    """The line lets 100 MW of coal through, and gas gives the other 50."""
    sheets = {
        "Notes": [["Kept by the planning group"]],
        "Units": [
            ["name", "bus", "kind", "Capacity", "marginal_cost", "Remarks"],
            [None, None, None, "GW", "$/MWh", None],
            ["coal", "a", "thermal", 0.2, 10, "retires in 2030"],
            ["gas", "b", "thermal", 0.2, 30, None],
        ],
        "buses": [["name", "load_mw"], ["a", 0], ["b", 1]],
        "lines": [["name", "from_bus", "to_bus", "x", "Limit (MW)"], ["ab", "a", "b", 0.1, 100]],
        "actual": [["time", "system"], *([hour, 150] for hour in HOURS)],
        "forecast": [["time", "system"], *([hour, 140] for hour in HOURS)],
    }
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "study.xlsx")
    series = {"actual": "actual", "day_ahead": "forecast"}
    keys = {name: {"file": "study.xlsx", "sheet": sheet} for name, sheet in series.items()}
    toy.write(tmp_path, [], 0, timeline=toy.DA_HOURLY, system={"path": "study.xlsx"}, series=keys)
    results, warned = run(tmp_path)
    assert cost(results) == approx(24 * (100 * 10 + 50 * 30))
    assert toy.series(results, "power", "da", unit="gas") == approx(40)
    assert [text.rpartition("study.xlsx")[2] for text in warned] == [
        ", sheet Units: not used: Remarks",
        ": not used: sheet 'Notes'",
    ]
    with pytest.raises(InputError, match=r"no sheet 'forcast' \(did you mean 'forecast'"):
        run(tmp_path, **{"series.day_ahead.sheet": "forcast"})
    with pytest.raises(InputError, match="is not a workbook, so it has no sheet"):
        run(tmp_path, **{"series.actual.file": "actual.csv"})


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        *((header, 40, "p_min_mw", 40) for header in ("EcoMin", "Eco Min", "LSL", "Pmin [MW]")),
        *((header, 4, "min_up_s", 14400) for header in ("MUT", "Min Up Time", "Min Run Time (hr)")),
        ("Min Down Time (minutes)", 90, "min_down_s", 5400),
        ("Ramp Rate", 3, "ramp_up_mw_per_min", 3),
        ("Ramp Rate (MW/h)", 120, "ramp_down_mw_per_min", 2),
        ("Ramp Rate (%/min)", 3, "ramp_up_mw_per_min", float("inf")),
        ("Time to start (h)", 2, "start_time_s", 7200),
        ("Time to start", 2, "start_time_s", 0),
        ("forced_outage_rate (%)", 5, "forced_outage_rate", 0.05),
        ("no_load_cost (€/h)", 7, "no_load_cost", 7),
        ("offer_spin ($/MWh)", 7, "offers", {"spin": 7}),
    ],
)
def test_usual_headers_are_read_where_their_unit_is_plain(tmp_path, header, cell, field, value):
    toy.write(tmp_path, [COAL | {header: cell}], 100)
    assert getattr(read_dataset(tmp_path).system.units[0], field) == approx(value)


def test_the_manuals_header_wins_and_two_others_are_refused(tmp_path):
    toy.write(tmp_path, [COAL | {"LSL": 30, "p_min_mw": 40}], 100)
    with pytest.warns(InputWarning, match="not used: LSL$"):
        (unit,) = read_dataset(tmp_path).system.units
    assert (unit.p_min_mw, unit.extra) == (40, {"LSL": 30})
    toy.write(tmp_path, [COAL | {"LSL": 30, "EcoMin": 40}], 100)
    with pytest.raises(InputError, match="both 'LSL' and 'EcoMin' give p_min_mw"):
        read_dataset(tmp_path)


def test_what_is_unused_or_assumed_is_said_once_for_all_variants(tmp_path):
    units = [COAL | {"Ramp Rate": 3, "Time to start": 240, "Owner": "us"}]
    variants = {"a": {}, "b": {"series": {"actual": "high.csv"}}}
    toy.write(tmp_path, units, 100, variants=variants)
    for name in ("high", "storage"):
        hourly(tmp_path / f"{name}.csv", "time,system", 120)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        assert command("validate", tmp_path) == 0
    assumed, columns, files = (str(warning.message) for warning in caught)
    assert "reading 'Ramp Rate' in MW/min" in assumed
    assert columns.endswith("Time to start (for start_time_min, put its unit in the header), Owner")
    assert files.endswith("not used: storage.csv")


@pytest.mark.parametrize(
    ("header", "cells", "keys"),
    [
        ("System (MW),farm_mw", "150,50", {}),
        ("system [GW],Farm (kW)", "0.15,50000", {}),
        ("Demand (GW),farm", "0.15,50", {"columns": {"Demand": "system"}}),
        ("Demand (GW),farm", "0.15,0.05", {"columns": {"Demand (GW)": "system"}, "scale": 1000}),
    ],
)
def test_units_in_the_headers_of_series(tmp_path, header, cells, keys):
    toy.write(tmp_path, [COAL, FARM], 0)
    hourly(tmp_path / "actual.csv", f"time,{header}", cells)
    results, _ = run(tmp_path, **{"series.actual": {"file": "actual.csv"} | keys})
    assert cost(results) == approx(24 * 100 * 10)


def test_energy_per_interval_becomes_power_and_a_name_may_end_like_a_unit(tmp_path):
    toy.write(tmp_path, [COAL, FARM | {"name": "farm_gw"}], 0)
    quarters = [f"{hour[:-2]}{minute:02}" for hour in HOURS for minute in (0, 15, 30, 45)]
    hourly(tmp_path / "actual.csv", "time,system (MWh),farm_gw", "37.5,50", quarters)
    assert cost(run(tmp_path)[0]) == approx(24 * 100 * 10)


def test_scaling_and_dropping_a_unit_whose_series_is_the_users(tmp_path):
    toy.write(
        tmp_path, [COAL, FARM], {"system": 150, "farm": 60}, day_ahead={"system": 150, "farm": 60}
    )
    rule = {"system.units": [{"where": {"fuel": "wind"}, "set": {"scale": 1.5}}]}
    results, (warning,) = run(tmp_path, **rule)
    assert cost(results) == approx(24 * 90 * 10) and warning.endswith("scale = { wind = 1.5 }")
    both = {f"series.{name}.scale": {"wind": 1.5} for name in ("actual", "day_ahead")}
    results, warned = run(tmp_path, **rule, **both)
    assert cost(results) == approx(24 * 60 * 10) and not warned
    drop = {"system.units": [{"where": {"fuel": "wind"}, "set": {"drop": True}}]}
    assert cost(run(tmp_path, **drop)[0]) == approx(24 * 150 * 10)


@pytest.mark.parametrize("row", [2, 47, 73, 120])
def test_a_blank_on_another_day_does_not_refuse_the_file(tmp_path, row):
    toy.write(tmp_path, [COAL], 100, days=5)
    rows = list(csv.reader((tmp_path / "actual.csv").read_text().splitlines()))
    rows[row][1] = ""
    (tmp_path / "actual.csv").write_text("\n".join(map(",".join, rows)))
    results, (warning,) = run(tmp_path, start="2024-01-03", days=1)
    assert cost(results) == approx(24_000) and f"row {row + 1}, column system" in warning
    with pytest.raises(InputError, match=f"row {row + 1}, column system: the cell is blank"):
        run(tmp_path)


@pytest.mark.parametrize(
    ("header", "cells", "keys"),
    [
        ("MW", "30", {}),
        ("reg,Spin (MW)", "5,30", {}),
        ("a,b", "5,15", {"column": "b", "factor": 2}),
    ],
)
def test_a_requirement_from_a_file(tmp_path, header, cells, keys):
    spin = SPIN | {"requirement": {"file": "need.csv"} | keys}
    toy.write(tmp_path, [COAL], 100, reserves={"spin": spin})
    hourly(tmp_path / "need.csv", f"time,{header}", cells)
    assert toy.series(run(tmp_path)[0], "requirement") == approx(30)
    assert toy.series(
        run(tmp_path, **{"reserves.spin.requirement": 7})[0], "requirement"
    ) == approx(7)


def test_zones_requirements_from_files(tmp_path):
    buses = [{"name": name, "area": area, "load_mw": 1} for name, area in ("an", "bs")]
    zones = {"n": {}, "s": {"requirement": {"file": "south.csv"}}}
    spin = SPIN | {"requirement": {"file": "need.csv"}, "zones": zones}
    toy.write(tmp_path, [COAL, GAS | {"bus": "b"}], 100, buses=buses, reserves={"spin": spin})
    hourly(tmp_path / "need.csv", "time,n,s", "11,12")
    hourly(tmp_path / "south.csv", "time,value", "22")
    results, _ = run(tmp_path)
    assert [toy.series(results, "requirement", zone=z)[0, 0] for z in "ns"] == approx([11, 22])


def test_a_row_of_totals_is_no_unit(tmp_path):
    toy.write(tmp_path, [COAL, GAS, {"name": "Total", "p_max_mw": 400}], 100)
    with pytest.warns(InputWarning, match="not used: the totals in row 4"):
        assert [unit.name for unit in read_dataset(tmp_path).system.units] == ["coal", "gas"]


def test_dropping_every_unit_of_one_file(tmp_path):
    toy.write(tmp_path, [COAL, FARM], 150)
    hourly(tmp_path / "wind.csv", "time,farm (MW)", 60)
    files = {"series.actual": ["actual.csv", "wind.csv"]}
    assert cost(run(tmp_path, **files)[0]) == approx(24 * 90 * 10)
    drop = {"system.units": [{"where": {"fuel": "wind"}, "set": {"drop": True}}]}
    assert cost(run(tmp_path, **files, **drop)[0]) == approx(24 * 150 * 10)
