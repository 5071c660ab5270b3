"""A table as people save it reads like a clean one, or is refused with the cause."""

import gzip
from datetime import datetime

import openpyxl
import pytest

from festivpy.errors import InputError, InputWarning
from festivpy.tables import (
    Problems,
    TableOptions,
    limits,
    nearest,
    parse_duration,
    read_series_table,
    read_table,
)

CLEAN = "name,p_max_mw\nPeñón,1250.5\ngas,0.25\n"
EXPECTED = [("Peñón", 1250.5), ("gas", 0.25)]


def read(tmp_path, content, **options):
    path = tmp_path / "units.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_path(path, **options)


def read_path(path, **options):
    table = read_table(path, TableOptions(**options), expect=("name", "p_max_mw"))
    rows = [(row.text("name"), row.number("p_max_mw")) for row in table]
    table.problems.raise_if_any()
    return rows


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        gzip.compress(CLEAN.encode(), mtime=0),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",\n") + ",,\n",
        "sep=;\nname;p_max_mw\nPeñón;1.250,5\ngas;0,25",
        "name;p_max_mw\nPeñón;1\xa0250,5\ngas;,25\n",
        'name,p_max_mw\nPeñón,"1,250.5"\ngas,2.5e-1\n',
        'name,p_max_mw\nPeñón,"1250,5"\ngas,"0,25"\n',
        "Units, as of May, 2024\n\n NAME , P max (MW) ,note\n Peñón , 1250.5 ,a\n\n# b\ngas,0.25,",
    ],
)
def test_every_form_gives_the_same_rows(tmp_path, content):
    assert read(tmp_path, content) == EXPECTED


def test_a_western_code_page_is_read_with_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="files.encoding"):
        assert read(tmp_path, CLEAN.encode("cp1252")) == EXPECTED


def test_another_code_page_must_be_named(tmp_path):
    content = "name,p_max_mw\nУголь,5\n".encode("cp1251")
    with pytest.raises(InputError, match=r"row 2.*files\.encoding"):
        read(tmp_path, content)
    assert read(tmp_path, content, encoding="cp1251") == [("Уголь", 5)]


def test_an_ambiguous_number_names_the_key_that_settles_it(tmp_path):
    content = "name;p_max_mw\ncoal;1.250\n"
    with pytest.raises(InputError, match=r"row 2, column p_max_mw.*files\.decimal"):
        read(tmp_path, content)
    assert read(tmp_path, content, decimal=",") == [("coal", 1250)]
    assert read(tmp_path, content + "gas;0.5\n") == [("coal", 1.25), ("gas", 0.5)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Title\n\nname,p_max_mw\n\ncoal,lots\n", "row 5, column p_max_mw: 'lots' is not a number"),
        ("name,p_max_mw\ncoal,1,5\n", "row 2: '5' is under no header"),
        ("name,p_max_mw,P_MAX_MW\ncoal,1,5\n", "two columns"),
        ("name,p_mx_mw\ncoal,1\n", "no column 'p_max_mw' .is it 'p_mx_mw'"),
        ("", "holds no table"),
        (b"PK\x03\x04 cut short", "not a readable .xlsx"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "cannot be read"),
    ],
)
def test_faults_are_named(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_with_several_sheets_needs_one_named(tmp_path):
    rows = [["Fleet"], [], ["name", "p_max_mw"], *EXPECTED]
    assert read_path(workbook(tmp_path / "one.xlsx", fleet=rows)) == EXPECTED
    path = workbook(tmp_path / "two.xlsx", notes=[["hello"]], fleet=rows)
    with pytest.raises(InputError, match=r"files\.sheet"):
        read_path(path)
    assert read_path(path, sheet="FLEET") == EXPECTED


def test_a_formula_with_no_stored_value_is_not_a_blank(tmp_path):
    path = workbook(tmp_path / "a.xlsx", fleet=[["name", "p_max_mw"], ["coal", "=1+1"]])
    with pytest.raises(InputError, match=r"'=1\+1' is not a number"):
        read_path(path)


def test_a_workbook_holds_dates(tmp_path):
    rows = [["time", "east"], [datetime(2024, 3, 4, 0), 1.125], [datetime(2024, 3, 4, 1), 2]]
    frame = read_series_table(workbook(tmp_path / "a.xlsx", load=rows))
    assert frame.to_numpy().tolist() == rows[1:]


def test_size_limits_hold_after_decompression(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 500)
    with pytest.raises(InputError, match="bytes unpacked is past the limit of 500"):
        read(tmp_path, gzip.compress((CLEAN * 100).encode()))


def test_durations():
    assert [parse_duration(t) for t in ("30s", "5 min", "1.5h", "2d")] == [30, 300, 5400, 172800]
    for text in ("5", "-1h", "soon", "5 parsecs"):
        with pytest.raises(InputError, match="not a duration"):
            parse_duration(text)


def test_problems_come_all_at_once():
    problems = Problems()
    problems.add("one" + nearest("Cool", ["coal", "gas"]))
    with problems.catching():
        raise InputError("two", "three")
    with pytest.raises(InputError) as caught:
        problems.raise_if_any()
    assert caught.value.problems == ("one (did you mean 'coal'?)", "two", "three")
