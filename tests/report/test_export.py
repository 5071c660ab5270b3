"""Exports, read back with pandas and openpyxl."""

import csv

import openpyxl
import pandas as pd
import pytest
from pytest import approx
from report import cubes
from report.cubes import command

from festivpy.report.export import workbook
from festivpy.report.export.text import table_names


@pytest.mark.parametrize("name", ["tables", "tables.xlsx"])
def test_tables_hold_the_run(tmp_path, name):
    out = tmp_path / name
    assert command("export", cubes.tripped(), "--out", out) == 0
    if out.is_dir():
        tables = {path.stem: pd.read_csv(path) for path in out.iterdir()}
    else:
        tables = pd.read_excel(out, sheet_name=None)
    units = tables["rt_unit"]
    assert units.groupby("unit").power.sum().to_dict() == approx({"coal": 2160, "gas": 500})
    east = tables["rt_bus"].query("bus == 'east'")
    assert east.lmp.tolist() == approx([10] * 12 + [30, 30, 9000, 9000] + [30] * 8)
    assert pd.to_datetime(east.time).tolist() == list(pd.date_range("2024", periods=24, freq="h"))
    assert tables["da_line"].flow.tolist() == approx([80] * 12 + [100] * 12)
    assert tables["rt_product_unit"].reserve.sum() == approx(20 * 24)
    assert tables["events"].iloc[0].tolist()[1:] == ["trip", "gas", 50]
    assert tables["system_unit"].p_max.tolist() == [200, 100]
    assert len(tables["da_runs"]) == 1 and len(tables["rt_runs"]) == 24
    total = tables["summary"].query("section == 'cost' and key == 'total'").value
    assert float(total.item()) == approx(936_600)
    index = tables["columns"].set_index(["table", "column"])
    assert index.units["rt_bus", "lmp"] == "$/MWh"
    assert set(tables["columns"].table) == set(tables) - {"columns"}


@pytest.mark.parametrize(
    ("cube", "table", "column"),
    [
        (lambda: cubes.flexible("options"), "da_side_tier", "option_price"),
        (cubes.with_adder, "rt_intervals", "ordc_adder"),
        (cubes.stranded_reserve, "rt_intervals", "violation"),
        (cubes.one_stage, "da_unit", "power"),
    ],
)
def test_each_design_exports_its_own_variables(tmp_path, cube, table, column):
    assert command("export", cube(), "--out", tmp_path) == 0
    assert pd.read_csv(tmp_path / f"{table}.csv")[column].abs().max() > 0


def test_a_choice_of_stage_variable_and_days(tmp_path):
    choice = "--stage", "rt", "--variable", "load", "--start", "2024-01-06", "--days", 2
    assert command("export", cubes.long(), "--out", tmp_path, *choice) == 0
    assert [path.name for path in tmp_path.glob("[rd][ta]_*")] == ["rt_bus.csv"]
    load = pd.read_csv(tmp_path / "rt_bus.csv", index_col="time")
    assert list(load) == ["bus", "load"] and len(load) == 2 * 288
    assert load["load"].idxmax() == "2024-01-06 12:00:00"


def test_no_name_becomes_a_formula_in_csv(tmp_path):
    assert command("export", cubes.odd_names(), "--out", tmp_path) == 0
    cells = set()
    for path in tmp_path.iterdir():
        for delimiter in ",;":
            with path.open(encoding="utf-8-sig", newline="") as stream:
                cells |= {cell for row in csv.reader(stream, delimiter=delimiter) for cell in row}
    assert {"'=1+1", "'@east;'-2", "'+Süd\\tline", cubes.MARKUP} <= cells
    assert [cell for cell in cells if cell.startswith(("=", "+", "@"))] == []


def test_no_name_becomes_a_formula_in_a_workbook(tmp_path):
    assert command("export", cubes.odd_names(), "--out", tmp_path / "run.xlsx") == 0
    book = openpyxl.load_workbook(tmp_path / "run.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value == cubes.FORMULA} == {"s"}
    assert [cell for cell in cells if cell.data_type == "f"] == []


def test_table_names_suit_every_file_system_and_excel():
    long = "s" * 40
    names = table_names(["rt_bus", "RT_bus", f"a{long}_bus", f"b{long}_bus", "a/b:c"])
    assert len({name.casefold() for name in names}) == 5
    assert max(map(len, names)) == 31 and names[-1] == "a_b_c"


def test_overwriting_replaces_the_earlier_export_and_nothing_else(tmp_path, capsys):
    assert command("export", cubes.plain(), "--out", tmp_path) == 0
    (tmp_path / "mine.csv").write_text("mine")
    assert command("export", cubes.one_stage(), "--out", tmp_path) == 2
    assert "--overwrite" in capsys.readouterr().err
    assert (tmp_path / "rt_unit.csv").exists()
    assert command("export", cubes.one_stage(), "--out", tmp_path, "--overwrite") == 0
    assert not (tmp_path / "rt_unit.csv").exists()
    assert (tmp_path / "mine.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("out", ("--variable", "lmps"), "did you mean 'lmp'"),
        ("out", ("--stage", "rted"), "it has da, rt"),
        ("out", ("--start", "2025-01-01"), "no results for those days"),
        ("out", ("--start", "soon"), "must be a date"),
        ("out", ("--days", 0), "1 or more"),
        ("out.csv", (), "a folder of CSV files"),
        ("out.xlsx", (), "rt_unit has 48"),
    ],
)
def test_refusals_write_nothing(tmp_path, capsys, monkeypatch, name, options, cause):
    monkeypatch.setattr(workbook, "MOST_ROWS", 47)
    assert command("export", cubes.plain(), "--out", tmp_path / name, *options) == 2
    assert cause in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []
