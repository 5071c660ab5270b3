"""What a report says, against sums done by hand."""

import shutil

import pytest
from report import cubes
from report.cubes import command
from report.pages import Page

COMMON = ["Overview", "Costliest intervals", "Generation", "Prices", "Commitment", "Units"]
COMMON += ["Reserves", "Reliability", "Congestion", "Forecasts", "Costs", "Settlement", "Solver"]


def report(folder, *paths):
    assert command("report", *paths, "--out", folder / "report.html") == 0
    return Page((folder / "report.html").read_text(encoding="utf-8"))


def test_one_run(tmp_path):
    page = report(tmp_path, cubes.plain())
    assert page.texts["h2"] == COMMON
    assert page.texts["dd"][0] == "$39,600"
    for row in (
        ["coal", "2,160", "78.3%"],  # 12 × 80 + 12 × 100 MWh
        ["spin", "rt", "20.00", "20.00", "0.00", "0.00", "100.0%"],
        ["da", "Load", "−5.0", "5.0"],
        ["tie", "west → east", "100", "100%", "12.0", "0.0"],
        ["Congestion rent", "24,000"],  # 12 h × 100 MW × $20
        ["gas", "18,000", "0", "18,000", "0"],
        ["gas", "gas", "east", "100", "600", "25.0%", "0", "18,000", "0", "18,000", "0"],
    ):
        assert row in page.rows
    assert not page.links, "a report needs no other file"


def test_a_trip_is_listed(tmp_path):
    page = report(tmp_path, cubes.tripped())
    assert ["2024-01-01 14:00", "trip", "gas", "50"] in page.rows
    assert ["Unserved energy (MWh)", "100"] in page.rows
    assert ["Load payments", "−657,000"] in page.rows  # 63,000, less 80 MWh sold back at $9,000
    assert any("payments are negative" in text for text in page.texts["p"])


def test_penalties_stand_apart_and_the_costliest_interval_is_explained(tmp_path):
    """100 MWh are shed at $9,000, and not made at $30."""
    page = report(tmp_path, cubes.tripped())
    cards = dict(zip(page.texts["dt"][:3], page.texts["dd"][:6:2], strict=True))
    assert cards == {
        "Operating cost": "$36,600",
        "Unserved energy": "100 MWh",
        "Penalties": "$900,000",
    }
    assert page.texts["strong"][0] == "2024-01-01 14:00 · $451,000"
    assert any("gas tripped at 14:00, while producing 50 MW" in text for text in page.texts["dd"])


def test_an_advisory_price_is_marked_and_a_late_start_shows(tmp_path):
    page = report(tmp_path, cubes.false_alarm())
    assert ["ha", "no, advisory"] in [row[:2] for row in page.rows]
    assert any("expected to shed 50 MW. rt then served all" in text for text in page.texts["p"])
    (chart,) = page.charts("Commitment")
    assert list(chart.values["Online, added later"]) == ["peaker"]
    assert ("unused", "–") in [(row[0], row[-1]) for row in page.rows]  # coverage of 0 MW


def test_prices_by_area_and_on_a_map(tmp_path):
    page = report(tmp_path, cubes.plain())
    assert list(page.charts("LMP by area, rt")[0].values["E"][[0, 12]]) == [10, 30]
    assert ["E", "23.04", "10.00", "10.00", "20.00", "30.00", "30.00"] in page.rows  # 530 / 23
    assert list(page.charts("Map of mean LMPs, rt")[0].values["Bus"]) == [30, 31]


def test_sections_with_nothing_to_show_say_why(tmp_path):
    said = " ".join(report(tmp_path, cubes.one_stage()).texts["p"])
    for reason in ("buys no reserves", "copper plate", "one stage has no actuals"):
        assert reason in said


def test_a_long_run_is_averaged_but_keeps_its_peak(tmp_path):
    page = report(tmp_path, cubes.long())
    assert "2024-01-05 to 2024-01-07, in full detail" in " ".join(page.texts["p"])
    by_day, whole, close_up = page.charts("Generation by fuel against load, rt")
    assert max(by_day.values["Load"]) == 190
    assert page.texts["option"][:9] == [f"2024-01-0{day}" for day in range(1, 10)]
    assert whole.note == "15-minute means."
    assert max(whole.values["Load"]) == pytest.approx((190 + 100 + 100) / 3)
    assert max(close_up.values["Load"]) == 190
    assert max(page.charts("Price duration")[0].values["rt"]) == 30


def test_comparison(tmp_path):
    for name in ("plain", "tripped"):
        shutil.copy(getattr(cubes, name)(), tmp_path / f"{name}.h5")
    page = report(tmp_path, tmp_path / "plain.h5", tmp_path / "tripped.h5")
    assert page.texts["h1"] == ["Comparison", "plain", "tripped"]
    # 100 MWh are shed at $9,000, and not made at $30.
    assert ["Total cost ($)", "39,600", "936,600", "+897,000"] in page.rows


def test_a_comparison_of_different_days_warns(tmp_path):
    page = report(tmp_path, cubes.one_stage(), cubes.long())
    assert any("not comparable" in text for text in page.texts["p"])


def test_scarcity_with_a_demand_curve(tmp_path):
    page = report(tmp_path, cubes.stepped_shortage())
    assert ["spin", "12.00", "120.0", "10.0", "400.00"] in page.rows
    (curve,) = page.charts("spin: price of a shortage")
    assert list(curve.positions["system"]) == [0, 5, 20]
    assert list(curve.values["system"]) == [100, 400, 400]


def test_scarcity_with_an_adder(tmp_path):
    page = report(tmp_path, cubes.with_adder())
    assert page.charts("ORDC adder")[0].values["rt"][[0, 12]] == pytest.approx([0, 4990], abs=0.01)
    assert "$3,511.48" in " ".join(page.texts["p"])  # 4,990 × 190 / (80 + 190)


def test_deliverability(tmp_path):
    """If `big` trips, 100 MW more take a line with 10 to spare. Losing `cheap` frees it."""
    page = report(tmp_path, cubes.stranded_reserve())
    assert "Deliverability" in page.texts["h2"]
    assert page.charts("Violation after a trip")[0].values["rt"] == pytest.approx(90 / 2)


@pytest.mark.parametrize("product", ["options", "imbalance_reserves", "none"])
def test_flexibility(tmp_path, product):
    page = report(tmp_path, cubes.flexible(product))
    assert "Flexibility" in page.texts["h2"]
    assert len(page.charts("Calibration of the forecast")) == 1
    assert len(page.charts("Awards by fuel")) == (product != "none")
    if product == "options":  # buyers pay sellers
        assert ["Operator balance", "0"] in page.rows


def test_names_stay_text(tmp_path):
    page = report(tmp_path, cubes.odd_names())
    assert "b" not in page.texts
    assert [cubes.MARKUP, "2,160", "78.3%"] in page.rows


def test_refusals_leave_files_alone(tmp_path, capsys):
    cube, out, other = cubes.one_stage(), tmp_path / "report.html", tmp_path / "notes.h5"
    out.write_text("mine")
    other.write_text("no cube")
    for arguments, cause in (
        ((cube, "--out", out), "--overwrite"),
        ((cube, "--out", other, "--overwrite"), "ends in .html"),
        ((cube, other, "--out", out, "--overwrite"), "not a festivpy result"),
        ((tmp_path / "absent.h5", "--out", out, "--overwrite"), "absent.h5"),
        ((cube, cube, "--out", out, "--overwrite"), "twice"),
    ):
        assert command("report", *arguments) == 2
        assert cause in capsys.readouterr().err
    assert (out.read_text(), other.read_text()) == ("mine", "no cube")
    assert command("report", cube, "--out", out, "--overwrite") == 0
    assert out.read_text(encoding="utf-8").lstrip().startswith("<!doctype html>")
