"""Characteristic weeks on periods whose totals are known."""

import json
from itertools import combinations

import numpy as np
import pytest
import toy
from designs.flexibility.fleets import RESERVES, fleet, write
from pytest import approx
from scipy.spatial.distance import cdist
from typer.testing import CliRunner

import festivpy
from festivpy import study
from festivpy.cli import app
from festivpy.studies.weeks.features import NetLoad, week_features
from festivpy.studies.weeks.medoids import nearest_medoids

WEEKLY_MW = [100, 290, 110, 120, 300, 310]  # and then two more days at 310
UNITS = [toy.unit("cheap", 200, 10), toy.unit("dear", 200, 30)]


def period(folder, **keys):
    load = np.repeat(WEEKLY_MW, 168).tolist()
    return festivpy.load_scenario(toy.write(folder, UNITS, load, days=44, **keys))


def test_medoids_have_the_least_total_distance():
    points = np.random.default_rng(0).normal(size=(14, 4))
    distance = cdist(points, points)
    least = min(distance[:, list(c)].min(axis=1).sum() for c in combinations(range(14), 4))
    assert distance[range(14), nearest_medoids(points, 4)].sum() == approx(least)
    assert len(set(nearest_medoids(np.zeros((5, 4)), 3))) == 3


def test_features_by_hand():
    """Errors of 0 and 40 MW against a spread of 10 MW: 2 on average, give or take 2."""
    net_load = NetLoad(np.full(170, 100.0), np.full(170, 10.0), np.resize([100.0, 140], 170))
    assert week_features(net_load).tolist() == [[100, 10, 2, 2]]


def test_weeks_with_one_forecast_are_told_apart_by_their_errors(tmp_path):
    actual = np.repeat([110, 90, 111, 112], 168) + np.outer([1, 9, 1, 1], [-1, 1] * 84).ravel()
    toy.write(tmp_path, UNITS, actual.tolist(), day_ahead=100, days=28, timeline=toy.DA_HOURLY)
    table = study.characteristic_weeks(festivpy.load_scenario(tmp_path), count=2)
    assert table.days["2024-01-08"] == 7 and table.days.sum() == 28


def test_two_weeks_weigh_up_to_the_period(tmp_path):
    outage = {"unit": "dear", "at": toy.START.replace(day=16), "duration": "1h"}
    scenario = period(tmp_path, timeline=toy.DA_HOURLY, outages=[outage])
    summary = study.simulate_weeks(scenario, tmp_path / "weeks", count=2)
    assert summary["days_by_week"] == {"2024-01-15": 21, "2024-01-29": 23}
    assert summary["period"]["end"] == "2024-02-14 00:00" and not summary["period"]["partial"]
    assert summary["energy_mwh"]["load"] == approx(24 * (21 * 110 + 23 * 300))
    assert summary["cost"]["total"] == approx(24 * (21 * 1100 + 23 * 5000))
    assert summary["prices"]["mean_lmp"] == approx((21 * 1100 + 23 * 9000) / (21 * 110 + 23 * 300))
    assert summary["reliability"]["trips"] == 3
    assert festivpy.compare({"weeks": summary}).loc["Days", "weeks"] == 44
    with festivpy.open_results(tmp_path / "weeks/2024-01-15.h5") as week:
        assert week.summary()["period"]["start"] == "2024-01-13 00:00"  # its warm-up

    with pytest.raises(festivpy.InputError, match="holds weeks already"):
        study.simulate_weeks(scenario, tmp_path / "weeks", count=3)
    assert study.simulate_weeks(scenario, tmp_path / "weeks", count=2, resume=True) == summary


def test_flexibility_results_and_the_replay_are_weighted(tmp_path):
    write(tmp_path, fleet(), RESERVES, days=15, partitions={"warm_up_days": 0})
    scenario = festivpy.load_scenario(tmp_path)
    # The five levels are equally likely.
    spread_mw = np.std([131, 141, 155, 165, 172])
    assert study.characteristic_weeks(scenario, count=1).spread_mw.item() == approx(spread_mw)
    summary = study.simulate_weeks(scenario, tmp_path / "weeks", count=1)
    assert summary["flexibility"]["cost"]["day_ahead"] == approx(15 * 24 * 45 * 20)
    assert summary["flexibility"]["up"]["mean_award_mw"] == approx(24)
    table = study.replay({"weeks": tmp_path / "weeks"}, scenarios=10)
    assert table.loc["day_ahead", "weeks"] == approx(15 * 24 * 45 * 20)


def test_command_lists_the_weeks_of_a_one_stage_scenario(tmp_path):
    period(tmp_path)
    listed = CliRunner().invoke(app, ["weeks", str(tmp_path), "--count", "2", "--json"]).stdout
    assert {start: row["net_load_mw"] for start, row in json.loads(listed).items()} == approx(
        {"2024-01-15": 110, "2024-01-29": 300}
    )


def test_bad_requests_are_refused(tmp_path):
    with pytest.raises(festivpy.InputError, match="cannot choose 12 weeks out of the 6"):
        study.characteristic_weeks(period(tmp_path))
    with pytest.raises(festivpy.InputError, match=r"has no weeks\.csv"):
        study.replay({"a": tmp_path})
