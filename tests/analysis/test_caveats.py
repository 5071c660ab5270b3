"""Warnings of prices that rest on a few penalty intervals, and of runs that missed their gap."""

import warnings

import pytest
from pytest import approx
from toy import simulate, unit

import festivpy
from festivpy.report.text import format_summary

FLEET = [unit("gas", 100, 20, must_run=True)]


def test_one_hour_of_shed_load_makes_the_mean_price(tmp_path):
    results = simulate(tmp_path, FLEET, [101, 50])
    found = results.summary()["prices"]["penalty_intervals"]["lmp"]["da"]
    assert found == approx({"intervals": 1, "time_share": 1 / 24, "mean_without": 20})
    mean = (101 * 9000 + 23 * 50 * 20) / (101 + 23 * 50)
    with pytest.warns(festivpy.InputWarning, match=rf"LMP in da is \${mean:.2f}, but \$20.00"):
        festivpy.compare({"tight": results})


def test_one_hour_short_of_reserve_makes_its_mean_price(tmp_path):
    spin = {"direction": "up", "response": "1h", "requirement": 10, "shortage_price": 240}
    results = simulate(tmp_path, FLEET, [91, 50], reserves={"spin": spin})
    with pytest.warns(festivpy.InputWarning, match=r"price of spin is \$10.00, but \$0.00"):
        festivpy.compare({"tight": results})


@pytest.mark.parametrize("load", [50, 101])
def test_no_warning_where_penalties_are_absent_or_last_all_day(tmp_path, load):
    results = simulate(tmp_path, FLEET, load)
    with warnings.catch_warnings(action="error", category=festivpy.InputWarning):
        table = festivpy.compare({"plain": results})
    assert table.loc["Mean LMP ($/MWh)", "plain"] == approx(20 if load == 50 else 9000)


def test_missed_gaps_are_told(tmp_path):
    results = simulate(tmp_path, FLEET, 50)
    late = results.summary()
    late["stages"]["da"] |= {"runs_over_gap": 1, "worst_gap": 0.02}
    assert "runs missed their gap: 1 of 1 in da (worst 2.00%)" in format_summary(late)
    with pytest.warns(festivpy.InputWarning, match=r"in slow \(1 of 2 draws\), runs missed"):
        festivpy.compare({"slow": [results, late]})
