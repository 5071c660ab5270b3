import json

import pytest
from cube.handmade import DA, START_S, steady_day, steady_run, three_bus, write_cube
from pytest import approx

from festivpy import compare
from festivpy.cube.record import Event
from festivpy.errors import InputWarning
from festivpy.report.text import format_comparison, format_summary
from festivpy.results import open_results
from festivpy.system.clock import DAY, HOUR, MINUTE


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """Load is forecast at 150 MW and comes at 152, then 154. 4 MW is shed around midnight."""

    def make_run(stage, start_s):
        if stage is DA:
            return steady_run(stage)
        shed_mw = 4 * (-HOUR <= start_s - START_S - DAY < HOUR)
        return steady_run(stage, 152 if start_s < START_S + DAY else 154, shed=[0, 0, shed_mw])

    case = three_bus(2, name="[red]\x1b[2J")
    records = [steady_day(case, day, make_run, seam=day == 1) for day in range(2)]
    trip_s = START_S + 23 * HOUR + 5 * MINUTE
    records[0].events += [Event(trip_s, "trip", 0, 88), Event(trip_s, "deployment", 2, 25)]
    return open_results(write_cube(tmp_path_factory.mktemp("summary") / "out.h5", case, records))


def test_summary_by_hand(results):
    summary = results.summary()
    assert json.loads(json.dumps(summary, allow_nan=False)) == summary
    assert summary["cost"]["total"] == 24 * (880 + 1920 + 860 + 2040)
    assert summary["energy_mwh"] == {"load": 24 * 306, "shed": 8, "surplus": 0, "curtailed": 0}
    assert summary["energy_by_fuel_mwh"] == {"coal": 24 * 174, "gas": 24 * 132}
    assert summary["prices"]["mean_lmp"] == 50
    assert summary["stages"]["rt"]["gap_dollars"] == approx(96 * 2)
    assert summary["forecast_error"]["da"]["net_load"] == {"bias_mw": -3, "mae_mw": 3}
    assert summary["reserves"]["reg_up"]["coverage"] == 0.5  # 3 MW covers 2, but not 4
    assert summary["reserves"]["nsr"]["mean_offline_units"] == 1
    assert summary["commitment"]["mean_online_capacity_mw"] == 400
    assert summary["seams"] == [
        {"time": "2024-01-02 00:00", "power_mw": 6, "units_in_other_phase": 0, "energy_mwh": 0}
    ]


def test_recovery_is_followed_across_midnight(results):
    reliability = results.summary()["reliability"]
    assert (reliability["trips"], reliability["deployments"]) == (1, 1)
    assert (reliability["unserved_mwh"], reliability["loss_of_load_hours"]) == (8, 2)
    assert reliability["max_minutes_to_recover"] == 115


def test_text_fits_a_terminal_and_names_stay_text(results):
    text = format_summary(results.summary())
    assert text.startswith("[red]\\x1b[2J")
    assert "136,800" in text
    assert max(map(len, text.splitlines())) <= 90


def test_comparison_of_results_paths_and_seeds(results):
    seeds = [results.summary() for _ in range(3)]
    for summary, total in zip(seeds, (10, 20, 30), strict=True):
        summary["cost"]["total"] = total
    table = compare({"open": results, "path": results.path, "seeds": seeds})
    # Student's t with two degrees of freedom is 4.3027.
    assert table.loc["Total cost ($)"].to_dict() == approx(
        {"open": 136_800, "path": 136_800, "seeds": 20, "seeds ±95%": 24.8414}, abs=1e-3
    )
    assert table.loc["Solver gap ($)", "open"] == approx(196)


def test_many_variants_continue_below(results):
    text = format_comparison(compare({f"variant {i}": results for i in range(9)}))
    assert max(map(len, text.splitlines())) <= 100
    assert text.count("Total cost") == 2


def test_totals_over_different_lengths_are_warned_of(results):
    shorter = json.loads(json.dumps(results.summary()))
    shorter["period"]["days"] = 1
    with pytest.warns(InputWarning, match="whole has 2, partial has 1"):
        compare({"whole": results, "partial": shorter})
