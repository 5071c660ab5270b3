"""Slips in a user's own folder, each named where it was made."""

import pytest
from forecasts.workshop import BUSES, SCENARIO, Workshop, table

from festivpy.errors import InputError

UNITS = """name,bus,kind,p_min_mw,p_max_mw,initial_mw,initial_hours,\
segment_1_mw,segment_1_price,segment_2_mw,segment_2_price
coal,a,thermal,0,600,700,5,,,,
gas,b,thermal,500,400,,,,,,
peaker,c,thermal,0,100,,,50,80,100,60
farm,a,renewable,0,200,,,,,,
panels,c,renewable,0,100,,,,,,
"""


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
        ("# Москва".encode("cp1251"), "row 1: the text is not UTF-8[^;]*; save the file as UTF-8"),
    ],
)
def test_a_damaged_scenario_says_how_to_mend_it(shop, first_line, message):
    (shop.folder / "scenario.toml").write_bytes(first_line + SCENARIO.encode())
    with pytest.raises(InputError, match=message):
        shop.case()
