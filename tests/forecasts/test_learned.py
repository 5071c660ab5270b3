"""The learned forecast, and requirements that are sized again hour-ahead."""

import numpy as np
import pytest
from forecasts.workshop import SPIN, WIND, Workshop, seen, table, total_load
from pytest import approx

import festivpy
from festivpy.scenario.loading import build_case

FIRST, HOURS = "2024-02-01", 24 * 32


def case_of(folder, actual, day_ahead, maker="learned", **keys):
    shop = Workshop(folder)
    shop.write(actual=actual, da=day_ahead)
    return shop.case(series={"day_ahead": "da.csv", "hour_ahead": {"method": maker}}, **keys)


def test_it_learns_an_error_that_comes_back_each_day(tmp_path):
    actual = table(FIRST, HOURS)
    actual["east"] += 60 * actual.time.dt.hour.between(8, 12)
    case = case_of(tmp_path, actual, table(FIRST, HOURS))
    assert total_load(case, "hruc", "2024-03-01T08:00").mean() == approx(560, abs=6)
    assert total_load(case, "hruc", "2024-03-01T13:00").mean() == approx(500, abs=6)


def test_it_learns_to_ignore_a_base_that_knows_nothing(tmp_path):
    day_ahead = table(FIRST, HOURS, farm=np.random.default_rng(0).uniform(20, 180, HOURS))
    case = case_of(tmp_path, table(FIRST, HOURS), day_ahead)
    hours = [seen(case, "hruc", f"2024-03-01T{h:02}:00").available_mw[WIND] for h in range(24)]
    assert abs(np.mean(hours, axis=1) - 50).mean() < 5  # the base is 50 MW off on average


def test_without_history_it_is_the_base(tmp_path):
    case = case_of(tmp_path, table(east=450.0), table())
    assert total_load(case, "hruc") == approx(500)


def test_it_beats_the_other_makers_on_rts_gmlc():
    def errors_mw(method):
        keys = {"series.hour_ahead": {"method": method}, "stages.rted.horizon": "1h"}
        case = build_case(
            festivpy.load_scenario("rts-gmlc", start="2020-04-06", days=7, overrides=keys)
        )

        def net_mw(stage, start_s):
            given = case.feeds[stage].conditions(start_s)
            return given.load_mw.sum(0) - given.available_mw[case.system.of_kind("renewable")].sum(
                0
            )

        starts_s = range(case.start_s, case.end_s, 3600)
        return np.abs([net_mw("hruc", s) - net_mw("rted", s) for s in starts_s]).mean()

    assert errors_mw("learned") < min(errors_mw("persistence"), errors_mw("corrected"))


@pytest.mark.parametrize(("resize", "later_mw"), [(False, 45), (True, 12)])
def test_later_stages_size_on_their_own_errors(tmp_path, resize, later_mw):
    """The day-ahead forecast is always 40 MW low and the hour-ahead one 7. Five more are added."""
    shop = Workshop(tmp_path)
    low = {"da": table(FIRST, HOURS, east=360.0), "ha": table(FIRST, HOURS, east=393.0)}
    shop.write(actual=table(FIRST, HOURS), **low)
    requirement = {"method": "dynamic", "resize": resize, "mw": 5}
    case = shop.case(
        series={"day_ahead": "da.csv", "hour_ahead": "ha.csv"},
        reserves={"spin": SPIN | {"requirement": requirement}},
    )
    assert seen(case, "druc").requirement_mw == approx(45)
    assert seen(case, "hruc", "2024-03-01T07:00").requirement_mw == approx(later_mw)
    assert seen(case, "rted", "2024-03-01T23:55").requirement_mw == approx(later_mw)
