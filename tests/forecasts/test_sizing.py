import numpy as np
import pytest
from forecasts.workshop import SPIN, Workshop, seen, table

from festivpy.errors import InputError
from festivpy.system.clock import DAY


@pytest.fixture
def shop(tmp_path):
    return Workshop(tmp_path)


def sized(shop, requirement, **keys):
    reserves = {"spin": SPIN | {"requirement": requirement}, **keys.pop("reserves", {})}
    return shop.case(reserves=reserves, **keys)


@pytest.mark.parametrize(
    ("requirement", "mw"),
    [
        (25, 25),
        ("none", 0),
        ({"share_of_load": 0.1}, 50),
        ({"share_of_load": 0.1, "floor_mw": 60}, 60),
        ("largest_unit", 600),
        ({"method": "largest_unit", "factor": 0.5, "share_of_load": 0.1, "mw": 1}, 351),
        ("series", 7),
        ({"series": "actual", "factor": 2}, 14),
    ],
)
def test_plain_requirements(shop, requirement, mw):
    shop.write(actual=table(spin=7))
    assert seen(sized(shop, requirement), "rted").requirement_mw == pytest.approx(mw)


def history(shop, start, days, error, load=400.0):
    hours = 24 * days
    load = np.resize(load, hours)
    shop.write(actual=table(start, hours, east=load), da=table(start, hours, east=load - error))
    return {"series": {"day_ahead": "da.csv"}}


def test_baseline_percentiles_rise_with_the_ramp_of_the_block(shop):
    # Last March, each block's errors are 0..30 by day. This year's are far larger.
    error = np.concatenate([np.arange(31).repeat(24), np.full(24 * 339, 200)])
    rise = np.repeat([1, 6, 2, 5, 3, 4], 4)
    rise[0] = 0
    keys = history(shop, "2023-03-01", 370, error, load=300 + np.cumsum(rise))
    hourly = seen(sized(shop, "baseline", **keys), "druc").requirement_mw[0]
    levels = [70, 95, 75, 90, 80, 85]
    assert hourly[:24:4] == pytest.approx(np.percentile(np.arange(31).repeat(4), levels))
    assert hourly[:4] == pytest.approx(hourly[0])


def test_baseline_uses_a_trailing_window_and_an_offset(shop):
    keys = history(shop, "2024-02-01", 32, 40)
    reg = {"reg": SPIN | {"requirement": {"share_of_load": 0.05}}}
    case = sized(shop, {"method": "baseline", "offset_product": "reg"}, reserves=reg, **keys)
    assert seen(case, "rted").requirement_mw[0] == pytest.approx(40 - 0.05 * 460)


def test_too_little_history_is_refused_unless_a_figure_stands_in(shop):
    with pytest.raises(InputError, match=r"only 0\.0 days .*without_history_mw"):
        sized(shop, "dynamic")
    case = sized(shop, {"method": "dynamic", "without_history_mw": 33})
    assert seen(case, "druc").requirement_mw == pytest.approx(33)


def test_dynamic_follows_the_conditions_and_covers_as_stated(shop):
    spread = np.resize(np.repeat([2.0, 20.0], 12), 24 * 102)
    error = spread * np.random.default_rng(0).standard_normal(len(spread))
    keys = history(shop, "2024-01-01", 102, 0)
    shop.write(actual=table("2024-01-01", len(error), east=400 + error))
    case = sized(shop, {"method": "dynamic", "quantile": 0.9}, days=40, **keys)
    runs = [case.feeds["druc"].conditions(t) for t in range(case.start_s, case.end_s, DAY)]
    hourly = np.array([run.requirement_mw[0, :24] for run in runs])
    assert hourly[:, [6, 18]].mean(axis=0) == pytest.approx([2.56, 25.6], rel=0.2)
    assert (error[60 * 24 : 100 * 24] <= hourly.ravel()).mean() == pytest.approx(0.9, abs=0.03)
    assert seen(case, "rted", "2024-03-01T18:20").requirement_mw == pytest.approx(hourly[0, 18])


def test_a_users_function_sizes_by_the_hour(shop):
    (shop.folder / "own.py").write_text(
        "def size(outlook):\n    return 0.1 * outlook.net_load_mw + outlook.past_errors_mw.max()\n"
        "def broken(outlook):\n    return 1 / 0\n"
        "def short(outlook):\n    return [1, 2]\n"
    )
    keys = history(shop, "2024-02-25", 8, 10)
    assert seen(sized(shop, "own.py:size", **keys), "hruc").requirement_mw == pytest.approx(54)
    with pytest.raises(InputError, match=r"own\.py, line 4: ZeroDivisionError"):
        sized(shop, "own.py:broken")
    with pytest.raises(InputError, match="or 36 of them"):
        sized(shop, "own.py:short")
