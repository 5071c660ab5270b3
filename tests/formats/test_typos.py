"""Slips in a user's own folder, each named where it was made."""

import re

import openpyxl
import pandas as pd
import pytest
from forecasts import workshop
from forecasts.workshop import BUSES, SCENARIO, Workshop, table, total_load

from festivpy.errors import InputError, InputWarning

UNITS = """name,bus,kind,p_min_mw,p_max_mw,initial_mw,initial_hours,\
segment_1_mw,segment_1_price,segment_2_mw,segment_2_price
coal,a,thermal,0,600,700,5,,,,
gas,b,thermal,500,400,,,,,,
peaker,c,thermal,0,100,,,50,80,100,60
farm,a,renewable,0,200,,,,,,
panels,c,renewable,0,100,,,,,,
"""
LINES = "name,from_bus,to_bus,reactance,limit_mw\nab,a,b,0.1,500\nbc,b,c,0.1,500\n"


@pytest.fixture
def shop(tmp_path):
    return Workshop(tmp_path)


def test_faults_of_units_and_series_are_named_together(shop):
    shop.write(units=UNITS, actual=table(farm=None, farn=50, **{"bus:a": 0}))
    with pytest.raises(InputError) as caught:
        shop.case()
    expected = (
        "units.csv, row 2, unit 'coal': initial_mw (700) is above p_max_mw (600)",
        "units.csv, row 3, unit 'gas': p_min_mw (500) is above p_max_mw (400)",
        "units.csv, row 4, unit 'peaker': the cost curve falls from 80 to 60",
        "actual.csv, column 'farn': 'farn' matches no area, bus, unit or reserve product "
        "(did you mean 'farm'?)",
    )
    for text, problem in zip(expected, caught.value.problems, strict=True):
        assert text in problem


def test_a_table_pasted_with_its_code_fence(shop):
    shop.write(buses=f"```csv\n{BUSES}```\n", actual=f"```\n{table().to_csv(index=False)}```\n")
    assert [bus.name for bus in shop.case().system.buses] == ["a", "b", "c"]


def test_the_scenario_file_may_have_any_letter_case(shop):
    (shop.folder / "scenario.toml").rename(shop.folder / "Scenario.TOML")
    assert shop.case().name == shop.folder.name


@pytest.mark.parametrize(
    ("first_line", "message"),
    [
        ("days\u00a0= 1".encode(), "line 1.*retype any no-break spaces"),
        (rb'description = "C:\Users"', "write a Windows path with /"),
        ("# Москва".encode("cp1251"), "row 1: the text is not UTF-8[^;]*; save the file as UTF-8"),
    ],
)
def test_a_damaged_scenario_says_how_to_mend_it(shop, first_line, message):
    (shop.folder / "scenario.toml").write_bytes(first_line + SCENARIO.encode())
    with pytest.raises(InputError, match=message):
        shop.case()


def hours_table(header: str, first_hour: int) -> str:
    rows = (f"2024-03-0{1 + k // 24},{first_hour + k % 24},{k},0,0,0" for k in range(48))
    return "\n".join([f"date,{header},west,east,farm,panels", *rows])


def save_workbook(path, rows, second_format="General"):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell in book.active["B"]:
        cell.number_format = second_format
    book.save(path)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"lines (1)": LINES}, r"lines \(1\).csv: is not read, so the system is a copper plate"),
        ({"lines": LINES.replace("limit_mw", "rating")}, "no line has a limit; not used: rating"),
        ({"units": workshop.UNITS.replace("marginal_cost", "price")}, "energy is free.*price"),
        ({"units": workshop.UNITS.replace("5,5,", "5,5")}, "row 3: has 9 cells under 10"),
        ({"units": workshop.UNITS.replace("\ngas", "\n#gas")}, "row 3: '#gas' is read as data"),
        ({"actual": table(east=-9999)}, "total load is -9,899 MW at 2024-03-01 00:00"),
        ({"actual": hours_table("HE", 0)}, 'from 0 to 23.*"HE" = "hour beginning"'),
    ],
)
def test_a_likely_slip_is_not_read_in_silence(shop, tables, message):
    shop.write(**tables)
    with pytest.warns(InputWarning) as caught:
        shop.case()
    assert any(re.search(message, str(warning.message)) for warning in caught)


def test_times_that_end_their_intervals(shop):
    shop.write(actual=hours_table("time", 1))
    with pytest.warns(InputWarning, match='"time" = "hour ending"'):
        shop.case(start="2024-03-02")
    case = shop.case(**{"series.actual.columns": {"time": "hour ending"}})
    assert total_load(case, "druc").tolist() == pytest.approx(range(36))


def test_hours_saved_as_fractions_or_times_of_day(shop):
    rows = [line.split(",") for line in hours_table("HE", 1).splitlines()]
    shop.write(actual=pd.DataFrame(rows[1:], columns=rows[0]).astype({"HE": float}))
    cells = [[date, int(hour) / 24, *rest] for date, hour, *rest in rows[1:]]
    save_workbook(shop.folder / "actual.xlsx", [rows[0], *cells], "h:mm")
    for name in ("actual.csv", "actual.xlsx"):
        case = shop.case(**{"series.actual": name})
        assert total_load(case, "druc").tolist() == pytest.approx(range(36))


def test_a_typed_comma_does_not_change_a_workbooks_stored_numbers(shop):
    (shop.folder / "buses.csv").unlink()
    rows = [
        ["name", "area", "load_mw"],
        ["a", "west", 1],
        ["b", "east", "1,5"],
        ["c", "east", 2.125],
    ]
    save_workbook(shop.folder / "buses.xlsx", rows)
    with pytest.raises(InputError, match=r"row 3, column load_mw: '1,5'.*files.decimal"):
        shop.case()
    buses = shop.case(**{"files.decimal": ","}).system.buses
    assert [bus.load_mw for bus in buses] == [1, 1.5, 2.125]


def test_a_decimal_comma_for_one_file_spares_the_others(shop):
    shop.write(buses="name;area;load_mw\na;west;1\nb;east;1\nc;east;1,125\n")
    case = shop.case(**{"files.decimal": ","})
    assert case.system.buses[2].load_mw == 1.125
    assert total_load(case, "druc")[0] == pytest.approx(500)


def test_a_header_may_state_the_columns_unit(shop):
    shop.write(units=workshop.UNITS.replace("marginal_cost", "Marginal cost ($/MWh)"))
    assert shop.case().system.units[1].marginal_cost == 30
    shop.write(units=workshop.UNITS.replace("repair_h", "Marginal cost ($/MWh)"))
    with pytest.raises(InputError, match=r"both .* give marginal_cost"):
        shop.case()


def test_one_unreadable_table_does_not_hide_the_faults_of_others(shop):
    shop.write(lines=LINES.replace("to_bus", "to"), units=workshop.UNITS.replace("gas,b", "gas,d"))
    with pytest.raises(InputError) as caught:
        shop.case()
    first, second = caught.value.problems
    assert "no column 'to_bus' among" in first
    assert "bus 'd' is not a bus" in second


def test_issue_times_that_are_misnamed_or_only_dates(shop):
    shop.write(plan=table().assign(issue_date="2024-02-29"))
    plan = {"series.day_ahead": "plan.csv"}
    with pytest.raises(InputError, match='"issue_date" = "issued"'):
        shop.case(**plan)
    with pytest.warns(InputWarning, match="known from midnight"):
        shop.case(**plan, **{"series.day_ahead.columns": {"issue_date": "issued"}})


def test_a_misspelt_series_is_named(shop):
    with pytest.warns(InputWarning, match="series.dayahead: nothing reads.*'day_ahead'"):
        shop.case(**{"series.dayahead": "actual.csv"})


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"timezone": "CST"}, 'such as "America/Chicago"'),
        ({"series.actual": "data\totals.csv"}, "write a Windows path with /"),
        ({"series.actual": "load.zip"}, "unpack a .zip first"),
        ({"system.line_limits.zz": 5}, "scenario.toml: system.line_limits: no line is 'zz'"),
        ({"system.copper_plate": "True"}, "must be true or false"),
    ],
)
def test_a_wrong_value_says_what_is_wanted(shop, overrides, message):
    (shop.folder / "load.zip").write_bytes(b"PK\x03\x04")
    with pytest.raises(InputError, match=message):
        shop.case(**overrides)
