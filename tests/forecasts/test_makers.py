import numpy as np
import pytest
from forecasts.workshop import SUN, WIND, Workshop, seen, table, total_load

from festivpy.errors import InputError

CORRECTED = {"day_ahead": "da.csv", "hour_ahead": {"method": "corrected"}}


@pytest.fixture
def shop(tmp_path):
    return Workshop(tmp_path)


def test_persistence_holds_the_last_interval_that_ended(shop):
    shop.write(actual=table("2024-02-29", 72, east=400 + np.arange(72)))
    series = {"hour_ahead": {"method": "persistence"}}
    case = shop.case(series=series, stages={"hruc": {"lead": "90min"}})
    # Issued at 03:30, when 02:00-03:00 is the last whole hour.
    assert set(total_load(case, "hruc", "2024-03-01T05:00")) == {100 + 400 + 26}


def test_persistence_without_a_past_is_a_gap(shop):
    with pytest.raises(InputError, match=r"nothing known by 2024-02-29 23:00.*fallback"):
        shop.case(series={"hour_ahead": {"method": "persistence"}})


def test_the_correction_halves_with_each_half_life(shop):
    shop.write(da=table(east=360))
    series = CORRECTED | {"hour_ahead": {"method": "corrected", "half_life": {"load": "2h"}}}
    case = shop.case(series=series, stages={"hruc": {"resolution": "1h", "horizon": "3h"}})
    # The 40 MW error of 03:00-04:00 is 2, 3 and 4 hours old.
    expected = [460 + 20, 460 + 40 / 8**0.5, 460 + 10]
    assert total_load(case, "hruc", "2024-03-01T05:00") == pytest.approx(expected)
    assert set(total_load(case, "hruc")) == {460}  # nothing has been observed yet


def test_a_solar_correction_ends_with_the_daylight(shop):
    sun = np.where(np.isin(np.arange(48) % 24, range(7, 18)), 40.0, 0.0)
    shop.write(actual=table(panels=2 * sun), da=table(panels=sun))
    case = shop.case(series=CORRECTED)
    assert (seen(case, "hruc", "2024-03-01T12:00").available_mw[SUN] > 55).all()
    assert not seen(case, "hruc", "2024-03-01T18:00").available_mw[SUN].any()
    assert set(seen(case, "hruc", "2024-03-01T07:00").available_mw[SUN]) == {40}


def test_error_scale_shrinks_the_error(shop):
    shop.write(da=table(east=450, farm=100))
    case = shop.case(**{"series.day_ahead": "da.csv", "series.day_ahead.error_scale": 0.8})
    assert total_load(case, "druc") == pytest.approx(540)
    assert seen(case, "druc").available_mw[WIND] == pytest.approx(90)


def synthetic(shop, seed=1, **keys):
    entry = {"method": "synthetic", "seed": seed, "error": {"load": 0.05, "wind": 0.04}}
    entry |= {"autocorrelation": 0.6, "site_correlation": 0.3}
    return shop.case(series={"day_ahead": entry}, timeline="day-ahead", **keys)


def test_synthetic_errors_have_the_stated_size_and_correlations(shop):
    shop.write(actual=table(hours=24 * 200))
    case = synthetic(shop, days=200)
    runs = [case.feeds["da"].conditions(t) for t in range(case.start_s, case.end_s, 86400)]
    west, east, _ = np.concatenate([run.load_mw[:, :24] for run in runs], axis=1) / 100 - 1
    wind = np.concatenate([run.available_mw[WIND, :24] for run in runs])
    assert (west.std(), wind.std() / 200) == pytest.approx((0.05, 0.04), rel=0.06)
    assert np.corrcoef(west[1:], west[:-1])[0, 1] == pytest.approx(0.6, abs=0.04)
    assert np.corrcoef(west, east)[0, 1] == pytest.approx(0.3, abs=0.06)


def test_synthetic_errors_depend_on_the_seed_and_not_on_the_start(shop):
    shop.write(actual=table(hours=24 * 70))
    at = "2024-05-01"
    long, short = synthetic(shop, days=65), synthetic(shop, start=at)
    assert np.array_equal(total_load(long, "da", at), total_load(short, "da", at))
    other = synthetic(shop, seed=2, start=at)
    assert not np.array_equal(total_load(other, "da", at), total_load(short, "da", at))
