import numpy as np
import pandas as pd
import pytest
from forecasts.workshop import SPIN, WIND, Workshop, seen, table, total_load

from festivpy.errors import InputError, InputWarning
from festivpy.system.clock import format_time, to_seconds


@pytest.fixture
def shop(tmp_path):
    return Workshop(tmp_path)


def test_a_run_gets_the_latest_vintage_issued_by_its_lead(shop):
    issues = {"2024-02-29 06:00": 410, "2024-02-29 12:00": 420, "2024-02-29 12:01": 430}
    shop.write(v=pd.concat(table(east=mw, issued=at) for at, mw in issues.items()))
    case = shop.case(series={"day_ahead": "v.csv", "hour_ahead": "v.csv"})
    assert set(total_load(case, "druc")) == {520}
    assert set(total_load(case, "hruc")) == {530}
    assert format_time(seen(case, "druc").issued_s) == "2024-02-29 12:00"


def test_the_latest_is_chosen_per_column_across_files(shop):
    shop.write(
        old=table(issued="2024-02-28 00:00"),
        new=table(hours=2, issued="2024-02-29 00:00", farm=80, west=None, east=None, panels=None),
    )
    case = shop.case(series={"day_ahead": ["new.csv", "old.csv"]})
    run, columns = seen(case, "druc"), case.feeds["druc"].columns
    assert run.available_mw[WIND, :3].tolist() == [80, 80, 50]
    old, new = to_seconds("2024-02-28"), to_seconds("2024-02-29")
    assert run.vintage_s[columns.index("farm"), :3].tolist() == [new, new, old]
    assert set(run.vintage_s[columns.index("east")]) == {old}


def test_a_gap_is_named_unless_there_is_a_fallback(shop):
    shop.write(v=table(east=450, issued="2024-02-29 00:00").drop(index=5))
    with pytest.raises(InputError, match=r"series\.day_ahead: .* at 2024-03-01 05:00"):
        shop.case(series={"day_ahead": "v.csv"})
    case = shop.case(series={"day_ahead": {"file": "v.csv", "fallback": "actual"}})
    assert total_load(case, "druc")[4:7].tolist() == [550, 500, 550]
    assert np.isnan(seen(case, "druc").vintage_s[:, 5]).all()


def test_look_ahead_ends_with_the_vintage_but_may_not_have_a_hole(shop):
    shop.write(v=table(hours=26, issued="2024-02-29 00:00"))
    assert seen(shop.case(series={"day_ahead": "v.csv"}), "druc").steps == 26
    shop.write(
        v=pd.concat([table(hours=24, issued="2024-02-29 00:00"), table(issued="2024-03-01 00:00")])
    )
    with pytest.warns(InputWarning, match="look-ahead is cut short"):
        assert seen(shop.case(series={"day_ahead": "v.csv"}), "druc").steps == 24
    shop.write(v=table(issued="2024-02-29 00:00").drop(index=30))
    with pytest.raises(InputError, match="2024-03-02 06:00"):
        shop.case(series={"day_ahead": "v.csv"})


def quantile_table(**by_level):
    return pd.concat(
        table(quantile=level, **{name: values[k] for name, values in by_level.items()})
        for k, level in enumerate([0.05, 0.5, 0.95])
    )


def test_quantiles_give_the_median_and_the_dynamic_requirement(shop):
    shop.write(q=quantile_table(east=[380, 410, 440], farm=[10, 50, 60]))
    spin = SPIN | {"requirement": "dynamic"}
    case = shop.case(series={"day_ahead": "q.csv"}, reserves={"spin": spin})
    assert set(total_load(case, "druc")) == {510}
    # Load 30 MW higher and wind 40 MW lower, taken as independent.
    for stage in ("druc", "hruc", "rted"):
        assert seen(case, stage).requirement_mw == pytest.approx(50)


def test_load_needs_only_its_upper_quantiles(shop):
    upper = quantile_table(east=[380, 410, 440], farm=[None] * 3, panels=[None] * 3)
    shop.write(q=upper[upper["quantile"] >= 0.5], actual=table(farm=None, panels=None))
    case = shop.case(
        system={"units": [{"where": {"kind": "renewable"}, "set": {"drop": True}}]},
        series={"day_ahead": "q.csv"},
        reserves={"spin": SPIN | {"requirement": {"method": "dynamic", "quantile": 0.8}}},
    )
    assert seen(case, "druc").requirement_mw == pytest.approx(20)


def test_crossing_quantiles_are_refused(shop):
    shop.write(q=quantile_table(east=[380, 410, 400]))
    with pytest.raises(InputError, match="higher quantile has a lower value"):
        shop.case(series={"day_ahead": "q.csv"})
